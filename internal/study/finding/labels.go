package finding

import (
	"slices"

	"github.com/turingsweep/turingsweep/internal/spec"
)

// The labels of the points of a branch, as in AUTO.
const (
	Fold           = spec.Fold
	BranchPoint    = spec.BranchPoint
	Hopf           = spec.Hopf
	PeriodDoubling = spec.PeriodDoubling
	Torus          = spec.Torus
	AxisValue      = spec.AxisValue
	End            = spec.End
	Lost           = spec.Lost
)

// bifurcations lists their labels in the order in which they are counted.
var bifurcations = []string{Fold, BranchPoint, Hopf, PeriodDoubling, Torus}

var pointNames = map[string]string{
	Fold:           "fold",
	BranchPoint:    "branch point",
	Hopf:           "Hopf point",
	PeriodDoubling: "period doubling",
	Torus:          "torus point",
	Lost:           "branch lost",
}

// IsBifurcation reports whether a label marks one.
func IsBifurcation(label string) bool { return slices.Contains(bifurcations, label) }

// PointName returns the words for a bifurcation or a loss, and "" for any other label.
func PointName(label string) string { return pointNames[label] }

// Origin says how a branch was found. Its values are those of the column origin.
type Origin string

// The origins.
const (
	FromBase     Origin = "base"
	FromCrossing Origin = "crossing"
	FromRun      Origin = "run"
)
