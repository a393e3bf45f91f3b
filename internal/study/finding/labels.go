package finding

import "slices"

// The labels of the points of a branch, as in AUTO.
const (
	Fold           = "LP"
	BranchPoint    = "BP"
	Hopf           = "HB"
	PeriodDoubling = "PD"
	Torus          = "TR"
	// AxisValue marks a point at a value of the axis.
	AxisValue = "UZ"
	// A branch has an End where it should, and is Lost where it could not be followed.
	End  = "EP"
	Lost = "MX"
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
