package spec

// The labels of the points of a branch, as in AUTO. They are part of the stored format.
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
