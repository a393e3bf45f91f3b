package linear

import (
	"math"
	"slices"
)

// The search for thresholds along a parameter.
//
// Both ends of an interval may be stable, and yet have different states: one has given way, and another has taken over.
// So each end's own state is carried towards the other end. It may turn unstable on the way, as at an invasion or a
// pitchfork, or it may end at a fold.

// Analysed is a steady state with its Stability.
type Analysed interface {
	Stability
	// Steady returns the state. Callers must not change it.
	Steady() []float64
}

// Path is a system along one parameter.
type Path[S Analysed] struct {
	// At analyses the preferred steady state at a value.
	At func(value float64) (S, error)
	// Solve returns the steady state that Newton's method reaches from x, whether or not that is preferred. The species
	// that are absent stay so.
	Solve func(x []float64, value float64) ([]float64, error)
	// Analyse is At for such a state.
	Analyse func(x []float64, value float64) (S, error)
	// Same reports whether two steady states at a value are one.
	Same func(x, y []float64, value float64) bool
}

// end is that of an interval. Its trial has only a Value if there is no steady state.
type end[S Analysed] struct {
	Trial[S]
	err error
}

func (p Path[S]) end(value float64) end[S] {
	s, err := p.At(value)
	return end[S]{Trial[S]{value, s}, err}
}

// Crossings returns those of a scan, in its order. Parts that have no steady state are passed over. It is an error
// only if all of the scan has none.
func (p Path[S]) Crossings(scan Scan) (found []Crossing[S], err error) {
	const deepest = 8 // levels of the search beside a crossing for further ones
	intervals, before := max(1, scan.Intervals), p.end(scan.From)
	err = before.err
	for i := 1; i <= intervals; i++ {
		share := float64(i) / float64(intervals)
		after := p.end(scan.From*(1-share) + scan.To*share)
		if after.err == nil {
			err = nil
		}
		for _, c := range p.within(before, after, deepest) {
			if len(found) == 0 || !sameFold(found[len(found)-1], c, before.Value, after.Value) {
				found = append(found, c)
			}
		}
		before = after
	}
	return found, err
}

// within returns the crossings between two ends, in their order.
func (p Path[S]) within(a, b end[S], levels int) []Crossing[S] {
	const (
		ofWidth = 1e-3 // crossings that are closer together than this count as one,
		ofValue = 1e-6 // or than this, where a growth rate may still be lost in rounding
	)
	c, ok := p.first(a, b)
	if !ok {
		return nil
	}
	width := b.Value - a.Value
	beside := math.Copysign(max(ofWidth*math.Abs(width), ofValue*math.Abs(c.Value)), width)
	others := func(from, to end[S]) []Crossing[S] {
		return slices.DeleteFunc(p.within(from, to, levels-1), func(other Crossing[S]) bool {
			return math.Abs(other.Value-c.Value) <= 2*math.Abs(beside)
		})
	}
	found := []Crossing[S]{c}
	if levels > 0 && (c.Value-a.Value)/beside > 2 {
		found = append(others(a, p.end(c.Value-beside)), c)
	}
	if levels > 0 && (b.Value-c.Value)/beside > 2 {
		found = append(found, others(p.end(c.Value+beside), b)...)
	}
	return found
}

// first returns any one crossing between two ends, and reports whether there is one.
func (p Path[S]) first(a, b end[S]) (Crossing[S], bool) {
	both := a.err == nil && b.err == nil
	if both && a.Grows() != b.Grows() {
		if c, err := Cross(a.Trial, b.Trial, p.At); err == nil {
			if a.Grows() {
				a, b = b, a
			}
			return p.orFold(c, a.Trial, b.Value), true
		}
	}
	if both && slices.Equal(a.At.Steady(), b.At.Steady()) {
		return Crossing[S]{}, false
	}
	var folds []func() (Crossing[S], bool)
	for _, ends := range [][2]end[S]{{a, b}, {b, a}} {
		from, to := ends[0], ends[1]
		if from.err != nil || from.Grows() {
			continue
		}
		last := p.carry(from.Trial, to)
		if last.joins {
			break
		}
		if last.beyond == nil {
			folds = append(folds, func() (Crossing[S], bool) { return p.fold(from.Trial, last.Trial, to.Value) })
		} else if c, err := Cross(last.Trial, *last.beyond, p.along(last.Trial)); err == nil {
			return p.orFold(c, from.Trial, to.Value), true
		}
	}
	// A state also ends where it merges with one that gives way, and that is the better description.
	for _, fold := range folds {
		if c, ok := fold(); ok {
			return c, true
		}
	}
	return Crossing[S]{}, false
}

// along returns At for the state of a trial.
func (p Path[S]) along(from Trial[S]) func(value float64) (S, error) {
	return func(value float64) (none S, err error) {
		x, err := p.Solve(from.At.Steady(), value)
		if err != nil {
			return none, err
		}
		return p.Analyse(x, value)
	}
}

// stretch is how far a stable state could be carried. Its trial is the last that was stable.
type stretch[S Analysed] struct {
	Trial[S]
	// joins is set if one step has shown both ends to be on one branch. beyond is not nil if it has turned unstable.
	joins  bool
	beyond *Trial[S]
}

// carry follows a stable state towards another end, with steps that are halved where they fail.
func (p Path[S]) carry(from Trial[S], to end[S]) stretch[S] {
	const (
		mostSteps = 200 // a fold takes three for each halving
		lengthen  = 1.5 // with 2, each step towards a fold would be followed by two that fail
	)
	step, shortest := to.Value-from.Value, math.Abs(shortestStep(from.Value, to.Value))
	for taken := range mostSteps {
		value := from.Value + step
		if math.Abs(step) >= math.Abs(to.Value-from.Value) {
			value, step = to.Value, to.Value-from.Value
		}
		x := p.step(from, value)
		if x != nil && value == to.Value && to.err == nil && !to.Grows() && p.Same(x, to.At.Steady(), value) {
			return stretch[S]{Trial: to.Trial, joins: taken == 0 && isolated(from) && isolated(to.Trial)}
		}
		next, ok := p.trial(x, value)
		switch {
		case !ok && math.Abs(step) <= shortest:
			return stretch[S]{Trial: from}
		case !ok:
			step /= 2
		case next.Grows():
			return stretch[S]{Trial: from, beyond: &next}
		case value == to.Value:
			return stretch[S]{Trial: next}
		default:
			from, step = next, lengthen*step
		}
	}
	return stretch[S]{Trial: from}
}

// isolated reports whether a state decays too fast for another to be so near that it passes for the same.
func isolated[S Analysed](t Trial[S]) bool {
	const near = 1e-4 // of the system's rate
	growth, _ := t.At.Leading()
	return growth < -near*t.At.Rate()
}

// shortestStep returns that on the way from one value to another.
func shortestStep(from, to float64) float64 {
	const (
		ofWidth = 1e-8  // from where a fold is extrapolated to twelve digits of the way
		ofValue = 1e-10 // nearer to a fold than this, what is no root would pass for one
	)
	return math.Copysign(max(ofWidth*math.Abs(to-from), ofValue*math.Abs(from)), to-from)
}

// step returns a trial's state at another value, or nil. Newton's method may leap to another branch, so it must find
// its way back too. Among a family of steady states it need not.
func (p Path[S]) step(from Trial[S], value float64) []float64 {
	x, err := p.Solve(from.At.Steady(), value)
	if err != nil {
		return nil
	}
	if growth, neutral := from.At.Leading(); growth >= -neutral {
		return x
	}
	if back, err := p.Solve(x, from.Value); err != nil || !p.Same(back, from.At.Steady(), from.Value) {
		return nil
	}
	return x
}

// trial analyses a state that may be nil, and reports whether it could.
func (p Path[S]) trial(x []float64, value float64) (Trial[S], bool) {
	if x == nil {
		return Trial[S]{}, false
	}
	s, err := p.Analyse(x, value)
	return Trial[S]{value, s}, err == nil
}
