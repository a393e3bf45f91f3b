package finding

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Branches counts those of all diagrams.
type Branches struct {
	// Of all branches, so many were Lost, reached the most points allowed, or began at a repeated eigenvalue.
	Count, Lost, AtLimit, Repeated int
	// FirstLoss is the message of the first that was lost.
	FirstLoss string
	// Labels counts the points with each.
	Labels map[string]int
	// Firsts holds, in rising order, where the first branch from a crossing has its first bifurcation on each network.
	// They are values of this Coordinate.
	Firsts     []float64
	Coordinate string
}

// Label implements Finding.
func (Branches) Label() string { return labelBranches }

func (b Branches) statements() []statement {
	if b.Count == 0 {
		return []statement{say("none, as there is no steady state at the values of the first axis, or no threshold")}
	}
	var counts []string
	for _, label := range bifurcations {
		switch n := b.Labels[label]; {
		case n == 1:
			counts = append(counts, "1 "+PointName(label))
		case n > 1:
			counts = append(counts, fmt.Sprintf("%d %ss", n, PointName(label)))
		}
	}
	all := []statement{say("%d, with %s.", b.Count, cmp.Or(strings.Join(counts, ", "), "no special point"))}
	if b.Lost > 0 {
		all = append(all, say("%d could not be followed to the end. The first: %s.", b.Lost, b.FirstLoss))
	}
	if b.AtLimit > 0 {
		all = append(all, say("%d would go on beyond continuation.max_points.", b.AtLimit))
	}
	if b.Repeated > 0 {
		all = append(all, say("A crossing has a repeated eigenvalue, so there may be more branches."))
	}
	if len(b.Firsts) > 1 {
		all = append(all, say("On %d networks the first branch from a crossing has a special point. "+
			"Its first lies at a median %s of %.6g, from %.6g to %.6g.",
			len(b.Firsts), b.Coordinate, numeric.Quantile(b.Firsts, 0.5), b.Firsts[0], b.Firsts[len(b.Firsts)-1]))
	}
	return all
}
