package continuation

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// trace is a branch being followed in one direction. It is all that a checkpoint needs, and no step changes what it
// points to.
type trace struct {
	// Uniform is set if the unknowns are those of one patch.
	Periodic, Uniform bool
	Classes           classes
	// Surplus is what the state has beyond the origin of its totals, or nil. Restoring is the rate at which they are
	// held.
	Surplus   []float64
	Restoring float64
	// Sizes holds the largest that each species has had.
	FirstSizes, Sizes []float64
	FirstPeriod       float64
	// Densities marks the species that may not turn negative.
	Densities []bool

	Head, Before *node
	// Step is the length of the next, and Last that of the last.
	Step, Last float64
	// Creeping counts the very short steps in a row.
	Creeping int
	Rows     []Point
	// Special holds the crossings, from which other branches may start.
	Special []junction
	Ended   bool
}

// junction is a crossing on the base state.
type junction struct {
	Node        *node
	Group, Rank int
	// Branch is the position of its own.
	Branch int
}

// tracer takes the steps of a trace.
type tracer struct {
	*family
	trace
	equations equations
	// marks are the values at which to give a point. The branch ends at a junction, at a known point, or with room
	// rows.
	marks     []float64
	junctions []junction
	known     []Point
	room      int
}

// Lengths of steps, in units of each species' size, of the period and of the parameter's range.
const (
	firstStep = 1e-3
	// searching is down to what a step is halved on the mere suspicion of having missed something.
	searching = 1e-4
	// tiny is a step that needs no checks, as at a corner. Below a tenth of it the branch is lost.
	tiny = 1e-7
	// A step may change the parameter and any one other value by so much, and turn the tangent by so many radians. It
	// aims at half that.
	longestAlong, longestAcross, widestTurn = 1.0 / 16, 0.15, 0.25
)

var (
	errBends      = errors.New("it bends too sharply")
	errSuspicious = errors.New("its stability changes too fast")
)

func (t *tracer) chooseEquations() {
	if t.equations = (steady{t}); t.Periodic || t.vast() && !t.Uniform {
		t.equations = shooting{t}
	}
}

// advance takes one step, or ends the branch.
func (t *tracer) advance() {
	a := t.Head
	if a.linear == nil && t.relinearise(a) != nil {
		t.lose(nonlinear.ErrUndefined)
		return
	}
	s := t.segmentFrom(a.U, a.Tangent, a.Velocity)
	slope := divided(s.slope(a), s.scales)
	if rising := valueOf(slope); a.Value <= t.Low && rising < 0 || a.Value >= t.High && rising > 0 {
		t.end(a, End, leavesRange)
		return
	}
	h := min(t.Step, t.StepScale*longestAcross/floats.Norm(slope[:len(slope)-1], math.Inf(1)),
		t.StepScale*longestAlong*(t.High-t.Low)/math.Abs(valueOf(s.slope(a))))
	if t.Before != nil {
		const share = 0.6 // of the way that is left
		if now, then := t.clearance(a, s.scales), t.clearance(t.Before, s.scales); now < then && now < t.firstLength() {
			t.meet(s.scales)
			return
		} else if now < then {
			h = min(h, share*now*t.Last/(then-now))
		}
	}
	for detours := 0; !t.flow.Interrupted(); h /= 2 {
		b, turn, err := s.step(h)
		if err == nil && b.Spectrum.neutral() > a.Spectrum.neutral() && detours < 2 && b.Value != t.Low && b.Value != t.High {
			detours, h = detours+1, 1.6*h // it has landed on a crossing, which neither step would then see
			continue
		}
		var special []*node
		if err == nil {
			special, err = s.special(a, b)
		}
		if err == nil {
			err = s.record(slices.Concat([]*node{a}, special, []*node{b}))
		}
		switch {
		case err == nil:
			t.Last = s.place(b)
			t.Before, t.Head, t.Step = a, b, max(tiny, t.Last*min(2, t.StepScale*widestTurn/2/turn))
			a.linear = nil
			t.noteLength()
			return
		case errors.Is(err, errRough) && h < firstStep: // a shorter step leads to much the same orbit, at great cost
			t.lose(err)
			return
		case h < tiny/10:
			t.lose(fmt.Errorf("even with the shortest step, %w", err))
			return
		}
	}
}

// noteLength ends a branch whose steps stay short for longer than it takes to close in on a point.
func (t *tracer) noteLength() {
	const patience = 150
	if t.Creeping++; t.Last > firstStep*t.StepScale {
		t.Creeping = 0
	} else if t.Creeping > patience && !t.Ended {
		t.lose(errors.New("its steps stay too short to get on"))
	}
}

// step returns the next point, and by how much the tangent has turned, unless it may lie on another branch or beyond
// something unseen.
func (s *segment) step(h float64) (b *node, turn float64, err error) {
	a := s.Head
	from := s.slope(a)
	bend := make([]float64, len(from))
	if s.Before != nil && s.Last > tiny {
		bend = times(1/s.Last, plus(from, -1, s.slope(s.Before)))
	}
	ahead := func(h float64) []float64 { return plus(plus(a.U, h, from), h*h/2, bend) }
	c := &correction{guess: ahead(h), scales: s.scales, rows: s.rows, reach: max(h/2, 10*tiny), with: a.linear}
	if edge := min(s.High, max(s.Low, valueOf(c.guess))); edge != valueOf(c.guess) { // beyond it the equations need not make sense
		for range 8 {
			h *= (edge - a.Value) / (valueOf(ahead(h)) - a.Value)
		}
		c.guess, c.rows = ahead(h), s.fixing()
		c.guess[len(from)-1] = edge
	}
	if c.resolution, err = s.equations.resolve(c.guess, s.scales, a); err != nil {
		return nil, 0, err
	} else if b, err = s.solve(c, s.rows[1]); err != nil {
		return nil, 0, err
	}
	h, to := s.place(b), s.slope(b)
	turn = s.length(plus(to, -1, from))
	// On one smooth curve the chord is the mean of the tangents, up to the square of the turn.
	defect := s.length(plus(times(1/h, plus(b.U, -1, a.U)), -0.5, plus(from, 1, to)))
	reversed := s.Periodic && floats.Dot(s.rows[0], b.Velocity) <= 0
	if limit := widestTurn * s.StepScale; !(h > 0) || reversed || h > tiny && !(turn <= limit && defect <= limit/8) {
		return nil, 0, errBends
	} else if err = s.describe(b); err != nil {
		return nil, 0, err
	}
	if h > searching*s.StepScale && s.suspicious(a, b, h) {
		return nil, 0, errSuspicious
	}
	return b, turn, nil
}

// suspicious reports a step that may hold two folds, a fold with a branch point, or two crossings that undo each other.
func (s *segment) suspicious(a, b *node, h float64) bool {
	const samples = 8
	if s.turns(a, b) {
		return a.Spectrum.odd() == b.Spectrum.odd()
	} else if s.Before != nil && mayHaveCrossed(s.Before.Spectrum, a.Spectrum, b.Spectrum, h/s.Last) {
		return true
	}
	from, to, mean := valueOf(s.slope(a)), valueOf(s.slope(b)), (b.Value-a.Value)/h
	for k := 1; k < samples && a.Spectrum.neutral()+b.Spectrum.neutral() == 0; k++ {
		u := float64(k) / samples
		if slope := 6*u*(1-u)*mean + (1-u)*(1-3*u)*from + u*(3*u-2)*to; slope*math.Copysign(1, from) < min(math.Abs(from), math.Abs(to))/4 {
			return true
		}
	}
	return false
}

const (
	leavesRange = "it leaves the range of the axis"
	closes      = "it closes on itself"
	isFull      = spec.BranchIsFull
)

// record adds the rows along some points, after the first, and ends the branch if one of them does. On failure it
// changes nothing.
func (s *segment) record(chain []*node) error {
	before := s.trace
	for k, b := range chain[1:] {
		a := chain[k]
		if species := s.negative(b); species >= 0 {
			if k == 0 && s.place(b) > searching {
				s.trace = before
				return errBends
			}
			s.end(a, End, s.system.Species[species]+" turns negative")
			return nil
		}
		marked := false
		for _, value := range s.valuesBetween(a.Value, b.Value) {
			n, err := s.passing(a, b, value)
			if err != nil {
				s.trace = before
				return err
			}
			if _, wanted := slices.BinarySearch(s.marks, value); wanted {
				s.add(n, AtValue)
				marked = n == b
			}
			if !s.Ended && (value == s.Low && b.Value < a.Value || value == s.High && b.Value > a.Value) {
				s.end(n, End, leavesRange)
			}
			if s.Ended {
				return nil
			}
		}
		if b.Label != "" && b.rank >= 0 {
			light := *b
			light.linear, light.State = nil, s.withoutRounding(b.State, times(1e-7, s.Sizes))
			s.Special = append(s.Special, junction{Node: &light, Group: b.group, Rank: b.rank})
		}
		if b.Label != "" || !marked {
			s.add(b, b.Label)
		}
		if s.Ended {
			return nil
		}
	}
	s.grow(chain[len(chain)-1])
	return nil
}

// valuesBetween lists the marks and the ends of the range that follow one value, up to another.
func (t *tracer) valuesBetween(from, to float64) (values []float64) {
	for _, v := range slices.Compact(slices.Concat([]float64{t.Low}, t.marks, []float64{t.High})) {
		if from < v && v <= to || to <= v && v < from {
			values = append(values, v)
		}
	}
	if to < from {
		slices.Reverse(values)
	}
	return values
}

func (t *tracer) negative(n *node) int {
	const noise = 1e-8
	for s, lowest := range n.Lowest {
		if t.Densities[s] && lowest < -noise*t.Sizes[s] {
			return s
		}
	}
	return -1
}

// add appends a row, and ends the branch if it has been there before or has no room.
func (t *tracer) add(n *node, label string) {
	row := n.row(label)
	switch {
	case row.Identifies() && slices.ContainsFunc(t.Rows, func(p Point) bool { return row.Same(&p) }):
		t.end(n, End, closes)
	case row.Identifies() && slices.ContainsFunc(t.known, func(p Point) bool { return row.Alike(&p) }):
		t.end(n, End, "from here on it has been followed already")
	case len(t.Rows)+1 >= t.room:
		t.end(n, End, isFull)
	default:
		t.Rows = append(t.Rows, row)
	}
}

// grow widens the units to a point, and ends a branch that is running off.
func (t *tracer) grow(n *node) {
	const largest, longest = 1e8, 100
	t.Sizes = slices.Clone(t.Sizes)
	for s, size := range n.Sizes {
		if !t.system.IsPhase(s) {
			t.Sizes[s] = max(t.Sizes[s], size)
		}
		if size > largest*t.FirstSizes[s] && !t.Ended {
			t.end(n, End, t.system.Species[s]+" grows without bound")
		}
	}
	if n.Period > longest*t.FirstPeriod && !t.Ended {
		t.end(n, End, "the period grows without bound")
	}
}

// end adds the last row, in place of an unlabelled one for the same point.
func (t *tracer) end(n *node, label, message string) {
	row := n.row(label)
	if last := len(t.Rows) - 1; last > 0 && t.Rows[last].Label == "" && t.Rows[last].Value == row.Value && t.Rows[last].Amplitude == row.Amplitude {
		t.Rows = slices.Clip(t.Rows[:last])
	}
	row.Message, row.Mode = message, 0
	t.Rows, t.Ended = append(t.Rows, row), true
}

func (t *tracer) lose(cause error) {
	const atEdge, slowing = 1e-6, 1.5
	n := t.Head
	switch {
	case t.flow.Interrupted():
	case t.Before != nil && min(n.Value-t.Low, t.High-n.Value) < atEdge*(t.High-t.Low):
		t.end(n, End, fmt.Sprintf("it stops just short of the end of the range: %v", cause))
	case n.Period > slowing*t.FirstPeriod && t.Before != nil && n.Period > t.Before.Period:
		t.end(n, Lost, fmt.Sprintf("lost while its period grows, as near a homoclinic orbit: %v", cause))
	case t.system.Switches() || slices.ContainsFunc([]expr.Op{expr.Abs, expr.Min, expr.Max}, func(op expr.Op) bool { return t.system.Graph.Has(t.system.Rates, op) }):
		t.end(n, Lost, fmt.Sprintf("lost, as at a corner where abs, min, max or a switch changes sides: %v", cause))
	case n.Spectrum.neutral() > 0:
		t.end(n, Lost, fmt.Sprintf("lost where it has a neutral direction, so that it may be one of a family: %v", cause))
	default:
		t.end(n, Lost, fmt.Sprintf("lost: %v", cause))
	}
}

// firstLength is that of the step from a crossing. An orbit needs a longer one to stand out from rounding.
func (t *tracer) firstLength() float64 {
	if t.Periodic {
		return firstStep
	}
	return firstStep / 10
}

// nearest returns the junction that is closest to a steady state, and its distance.
func (t *tracer) nearest(n *node, scales []float64) (nearest *node, distance float64) {
	distance = math.Inf(1)
	for _, j := range t.junctions {
		if j.Node.Label != BranchPoint || math.Abs(j.Node.Value-n.Value) > distance*valueOf(scales) {
			continue
		} else if d := floats.Norm(divided(plus(n.U, -1, unknowns(j.Node.State, 0, j.Node.Value)), scales), 2); d < distance {
			nearest, distance = j.Node, d
		}
	}
	return nearest, distance
}

// clearance returns how far a point is from where its branch would end on a simpler one.
func (t *tracer) clearance(n *node, scales []float64) float64 {
	if t.Periodic {
		return n.Radius
	}
	_, distance := t.nearest(n, scales)
	return distance
}

func (t *tracer) meet(scales []float64) {
	if t.Periodic {
		t.end(t.Head, End, "it shrinks to a steady state, at a Hopf point")
		return
	}
	junction, _ := t.nearest(t.Head, scales)
	if junction.Mode > 0 {
		t.end(junction, End, fmt.Sprintf("it returns to the uniform state, at the crossing of mode %d", junction.Mode))
	} else {
		t.end(junction, End, "it returns to the base state, at a branch point")
	}
}
