// Package forcing works out how a run's equations depend on the time: when they switch, how
// short a step their pulses need, and from when on and with what period they repeat themselves.
package forcing

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Schedule is that for one run. It is for one goroutine, and nil if nothing depends on the time.
type Schedule struct {
	// Settles is the time from which the equations are constant or repeat themselves. It is +Inf if they never do.
	Settles float64
	// Longest is the longest of their periods then, and Period the common one. Either is 0 if there is none.
	Longest, Period float64
	// Beat is the period of the slowest beat between them, or 0.
	Beat float64
	// Step is the longest that follows the repeating terms to 1%, or +Inf.
	Step float64

	switches *signal // nil if there are none
	pulses   []pulse
}

// pulse is a time in which a term that does not repeat needs a short step.
type pulse struct {
	during interval
	step   float64
}

// A step may turn a wave by this angle, and change any other term by the same share of its range as that does.
const (
	angle = 0.25
	share = angle / 2
)

// New returns the schedule of a run that ends at some time, which may be +Inf.
func New(f *field.Field, end float64) *Schedule {
	system := f.System
	g, roots := system.Graph, slices.Concat(system.Rates, slices.Concat(system.Noise...), system.Observed())
	if !g.Has(roots, expr.Time) {
		return nil
	}
	needs := system.Needs()
	a := &analysis{graph: g, roots: roots, order: g.Reachable(roots...), scalars: map[expr.ID]float64{}}
	var timed, jumping []expr.ID
	for _, id := range a.order {
		n := g.Node(id)
		alone := !n.Op.Reaches() && !slices.ContainsFunc(n.Operands(), func(o expr.ID) bool { return !needs[o].Fixed() && !slices.Contains(timed, o) })
		if needs[id]&expr.OnTime != 0 && alone {
			if timed = append(timed, id); n.Op.Jumps() {
				jumping = append(jumping, id)
			}
		} else if needs[id] == 0 {
			a.scalars[id] = f.Eval([]expr.ID{id}, nil)[0][0]
		}
	}
	s := &Schedule{Step: math.Inf(1)}
	if a.signal = newSignal(f, needs, timed); jumping != nil {
		s.switches = newSignal(f, needs, jumping)
	}
	var periods []float64
	for _, variant := range a.signal.variants {
		a.signal.choose(variant)
		from, own := a.settles(s.Settles)
		s.Settles, periods = from, joined(periods, own...)
		_, early := a.from(0)
		for id, r := range early {
			if op := g.Node(id).Op; (op == expr.Sin || op == expr.Cos) && r.steady() && r.periods != nil {
				s.Step = min(s.Step, angle/(2*math.Pi)*r.periods[len(r.periods)-1])
			}
		}
	}
	if periods != nil {
		s.Longest, s.Period = slices.Max(periods), CommonPeriod(periods)
		s.Beat = slowestBeat(periods)
	}
	_, early := a.from(0)
	for _, id := range timed {
		// Sums and products change no faster than their parts.
		if op := g.Node(id).Op; !op.Jumps() && !slices.Contains([]expr.Op{expr.Time, expr.Neg, expr.Add, expr.Sub, expr.Mul}, op) {
			s.resolve(newSignal(f, needs, []expr.ID{id}), early[id], min(end, s.Settles+max(s.Longest, s.Period)))
		}
	}
	return s
}

// resolve finds what step one term needs, up to a time.
func (s *Schedule) resolve(term *signal, r rhythm, until float64) {
	const tails = 16 // of its steps, over which a pulse has fallen to nothing
	repeats, variants := r.steady() && r.periods != nil, term.variants
	if repeats {
		until, variants = max(slices.Max(r.periods), CommonPeriod(r.periods)), numeric.Evenly(variants, 64)
	}
	whole := pulse{interval{math.Inf(1), math.Inf(-1)}, math.Inf(1)}
	for _, variant := range variants {
		term.choose(variant)
		if all, _ := term.over(0, until); all.width() > 0 && numeric.Finite(all.width(), until) {
			step, during := term.finest(0, until, share*all.width())
			whole = pulse{interval{min(whole.during.low, during.low), max(whole.during.high, during.high)}, min(whole.step, step)}
		}
	}
	switch {
	case math.IsInf(whole.step, 1):
	case repeats || whole.during.high+tails*whole.step >= until && s.Longest > 0 && r.periods != nil:
		s.Step = min(s.Step, whole.step)
	default:
		s.pulses = append(s.pulses, pulse{interval{whole.during.low - tails*whole.step, whole.during.high + tails*whole.step}, whole.step})
	}
}

// Shortest returns the shortest step that any time needs.
func (s *Schedule) Shortest() float64 {
	step := s.Step
	for _, p := range s.pulses {
		step = min(step, p.step)
	}
	return step
}

// Piece is a time in which nothing switches. Steps end exactly at its End.
type Piece struct {
	// Low and High are the times that the formulas may see in it.
	Low, High, End float64
	// Step is the longest that follows its pulses to 1%, or +Inf.
	Step float64
}

// From returns the piece that begins at a time.
func (s *Schedule) From(t float64) Piece {
	p := Piece{math.Inf(-1), math.Inf(1), math.Inf(1), math.Inf(1)}
	if s == nil {
		return p
	}
	for _, pulse := range s.pulses {
		if t < pulse.during.low {
			p.End = min(p.End, pulse.during.low)
		} else if t < pulse.during.high {
			p.End, p.Step = min(p.End, pulse.during.high), min(p.Step, pulse.step)
		}
	}
	if s.switches == nil {
		return p
	}
	p.Low = t + 2*blur(t)
	limit := min(p.End, 0x1p200)
	if jump := s.switches.nextJump(s.switches.variants, p.Low, max(p.Low, limit)); jump < limit {
		p.End = jump
	}
	p.High = max(p.Low, min(p.End, limit)-blur(min(p.End, limit)))
	return p
}

// LongestPiece returns the longest within a period of a forcing that repeats itself, or within its first so many.
func (s *Schedule) LongestPiece() Piece {
	const mostPieces = 64
	longest := s.From(s.Settles)
	for k, p := 0, longest; k < mostPieces && p.End < s.Settles+2*s.Longest; k++ {
		p = s.From(p.End)
		if p.End-p.Low > longest.End-longest.Low {
			longest = p
		}
	}
	return longest
}
