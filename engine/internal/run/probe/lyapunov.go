package probe

import "github.com/turingsweep/turingsweep/internal/spec"

// Lyapunov names the measure that fills the attractor's columns for a run of given length. It needs no
// probe: the stopping rule asks for the same check as under automatic stopping, and acts on none of it.
const Lyapunov = "lyapunov"

func init() {
	spec.RegisterMeasure(spec.MeasureKind{Kind: spec.Kind[Options]{Name: Lyapunov}, Rank: 9, Since: 1})
}
