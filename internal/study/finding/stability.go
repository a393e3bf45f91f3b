package finding

import (
	"fmt"
	"strings"
)

// Stability says where the branches of the first diagram are stable.
type Stability struct {
	// Parameter names the first axis. FromThreshold is set if that holds distances.
	Parameter     string
	FromThreshold bool
	Branches      []Branch
	// Several is set if there are further diagrams.
	Several bool
}

// Branch describes one branch of a diagram.
type Branch struct {
	Origin Origin
	// Mode is that of the crossing where it is born, or 0.
	Mode              int64
	Periodic, Uniform bool
	// Stable holds the ends of the stretches on which it is.
	Stable [][2]Point
	// Followed is set if it has more than its first point, and Unfinished if it was lost or reached the most points
	// allowed. Doubtful is set if the stability of some point was not established.
	Followed, Unfinished, Doubtful bool
}

// Point is a point of a branch.
type Point struct {
	Label string
	// Mode is the Laplacian mode that crosses here, or 0.
	Mode            int64
	Value, Distance float64
	// First is set for the one at which the branch begins.
	First bool
}

// Label implements Finding.
func (Stability) Label() string { return labelStability }

func (s Stability) statements() (all []statement) {
	const mostBranches = 5 // the table has the rest
	for k, b := range s.Branches[:min(len(s.Branches), mostBranches)] {
		all = append(all, say("%s (branch %d) is %s.", b.name(), k, s.verdict(b)))
	}
	if len(s.Branches) > mostBranches {
		all = append(all, say("The table has %d more.", len(s.Branches)-mostBranches))
	}
	if s.Several {
		all = append(all, say("That is on the first network, with any other axes at their first values."))
	}
	return all
}

func (b Branch) name() string {
	what := "pattern"
	switch {
	case b.Periodic && b.Uniform:
		what = "uniform cycle"
	case b.Periodic:
		what = "orbit"
	case b.Uniform:
		what = "uniform state"
	case b.Origin == FromBase:
		what = "base state"
	}
	switch {
	case b.Origin == FromRun:
		return "The " + what + " that a run found"
	case b.Mode > 0 && !b.Uniform:
		return fmt.Sprintf("The %s of mode %d", what, b.Mode)
	}
	return "The " + what
}

func (s Stability) verdict(b Branch) string {
	switch {
	case !b.Followed:
		return "not followed"
	case len(b.Stable) > 0:
		return "stable " + s.describeStretches(b)
	case b.Doubtful:
		return "not known to be stable anywhere"
	case b.Unfinished:
		return "unstable as far as it was followed"
	}
	return "unstable throughout"
}

func (s Stability) describeStretches(b Branch) string {
	const mostStretches = 2 // a snaking branch has dozens
	var parts []string
	for _, ends := range b.Stable[:min(len(b.Stable), mostStretches)] {
		parts = append(parts, fmt.Sprintf("from %s to %s", s.describePoint(b, ends[0]), s.describePoint(b, ends[1])))
	}
	if len(b.Stable) > mostStretches {
		parts = append(parts, fmt.Sprintf("and on %d more stretches", len(b.Stable)-mostStretches))
	}
	return strings.Join(parts, ", ")
}

func (s Stability) describePoint(b Branch, p Point) string {
	where := fmt.Sprintf("%s = %.8g", s.Parameter, p.Value)
	if s.FromThreshold && !p.First && b.Origin != FromBase {
		where = fmt.Sprintf("distance %.6g", p.Distance)
	}
	switch {
	case IsBifurcation(p.Label) && p.Mode > 0:
		return fmt.Sprintf("a %s of mode %d at %s", PointName(p.Label), p.Mode, where)
	case IsBifurcation(p.Label):
		return fmt.Sprintf("a %s at %s", PointName(p.Label), where)
	case p.First && b.Origin == FromCrossing:
		return "its birth"
	}
	return where
}
