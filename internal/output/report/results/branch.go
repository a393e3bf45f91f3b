package results

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/study/finding"
)

// Stability is that of a piece of a branch.
type Stability string

// The stabilities.
const (
	Stable   Stability = "stable"
	Unstable Stability = "unstable"
	Unknown  Stability = "unknown"
)

// BranchPoint is a row of the branches table, or the place of a run in the same diagram.
type BranchPoint struct {
	Number              int
	Parameter, Distance float64
	// Mean is that of the first species.
	Amplitude, Mean, Period float64
	// Unstable counts eigenvalues or multipliers, and is NaN if that was not established.
	Unstable       float64
	Label, Message string
	// Before and After hold for the segments that meet here. At an end, both are those of the only segment.
	Before, After Stability
}

// Special reports whether the point is a bifurcation, or where the branch was lost.
func (p BranchPoint) Special() bool { return finding.PointName(p.Label) != "" }

// Changes reports whether the point is a bifurcation at which the branch gains or loses stability.
func (p BranchPoint) Changes() bool {
	return p.Special() && p.Before != p.After && p.Before != Unknown && p.After != Unknown
}

// Uniform reports whether the amplitude is no more than rounding.
func (p BranchPoint) Uniform() bool { return p.Amplitude <= 1e-9*math.Abs(p.Mean)+1e-13 }

// Branch is a curve of steady states or periodic orbits.
type Branch struct {
	Number   int
	Periodic bool
	Points   []BranchPoint
	origin   finding.Origin
}

// Uniform reports whether the branch has no pattern anywhere.
func (b Branch) Uniform() bool {
	return !slices.ContainsFunc(b.Points, func(p BranchPoint) bool { return !p.Uniform() })
}

// classify sets the stability of each segment. A special point has the smaller
// of the counts on its two sides, so a segment is stable only if both its ends are.
func (b Branch) classify() {
	between := func(i, j int) Stability {
		switch from, to := b.Points[max(i, 0)].Unstable, b.Points[min(j, len(b.Points)-1)].Unstable; {
		case from > 0 || to > 0:
			return Unstable
		case from == 0 && to == 0:
			return Stable
		}
		return Unknown
	}
	for i := range b.Points {
		before, after := max(i, 1), min(i, len(b.Points)-2)
		b.Points[i].Before, b.Points[i].After = between(before-1, before), between(after, after+1)
	}
}

// Stretch is a part of a branch with one stability. It shares its ends with its neighbours.
type Stretch struct {
	Stability Stability
	Points    []BranchPoint
}

// Stretches cuts a branch where its stability changes. They have about so many points together, or at least their ends.
func (b Branch) Stretches(most int) (all []Stretch) {
	first := 0
	for i := 1; i < len(b.Points); i++ {
		if p := b.Points[i]; p.Before != p.After || i == len(b.Points)-1 {
			points := b.Points[first : i+1]
			share := 2 + most*len(points)/len(b.Points)
			all, first = append(all, Stretch{p.Before, numeric.Evenly(thin(points, share), 2*share)}), i
		}
	}
	return all
}

// thin keeps about so many points at even steps, and also the ends, the special points and where the stability changes.
func thin(points []BranchPoint, most int) (kept []BranchPoint) {
	step := 1 + (len(points)-1)/most
	for i, p := range points {
		if i%step == 0 || i == len(points)-1 || p.Special() || p.Before != p.After {
			kept = append(kept, p)
		}
	}
	return kept
}
