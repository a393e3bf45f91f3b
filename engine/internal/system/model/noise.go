package model

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// Stochastic is a system's noise, in Itô's sense. Its Rates are those without.
type Stochastic struct {
	// Shared tells, for each noise, whether all nodes have the same. Noise holds its coefficient in each species' rate.
	Shared []bool
	Noise  [][]expr.ID
	// Gains holds, for each species, the summed squares of the coefficients' derivatives by it. That is a rate.
	Gains []expr.ID
	// Smooth is set if the coefficients are smooth, local and commute. A step then has weak order 2, and otherwise 1.
	Smooth bool
	// Bounds holds, for each species, the lowest and the highest value that a root in its noise allows, or None. It may be
	// stored beyond them, and is read as on them there. It is nil if there are none.
	Bounds [][2]expr.ID
	// Kicks is only in what Driven returns: the change of each species before a step, and then after it.
	Kicks []expr.ID
}

// splitNoise moves the noise out of the rates.
func (s *System) splitNoise() error {
	g := s.Graph
	if !g.Has(s.Rates, expr.Noise) {
		s.Shared = nil
		return nil
	}
	for i, rate := range s.Rates {
		needs := s.Needs()
		for _, id := range g.Reachable(rate) {
			n := g.Node(id)
			a, b := n.Op >= expr.Neg && needs[n.A]&expr.OnNoise != 0, n.Op >= expr.Add && needs[n.B]&expr.OnNoise != 0
			linear := n.Op == expr.Neg || n.Op == expr.Add || n.Op == expr.Sub || n.Op == expr.Mul && (!a || !b) ||
				n.Op == expr.Div && !b || (n.Op == expr.When || n.Op == expr.Unless) && !a
			if a && n.Op.Reaches() {
				return &Error{"equations", s.Species[i], errors.New("noise cannot stand inside laplacian or neighbours; multiply the whole term by it")}
			} else if (a || b) && !linear {
				return &Error{"equations", s.Species[i], errors.New("white noise has no square or function: the equation must be linear in it")}
			}
		}
	}
	s.Gains = slices.Repeat([]expr.ID{g.Const(0)}, len(s.Species))
	for k := range s.Shared {
		s.Noise = append(s.Noise, g.Partial(s.Rates, g.Leaf(expr.Noise, k)))
		for i := range s.Gains {
			slope := g.Partial(s.Noise[k][i:i+1], g.Var(i))[0]
			s.Gains[i] = g.Binary(expr.Add, s.Gains[i], g.Binary(expr.Mul, slope, slope))
		}
	}
	s.Rates = g.Replace(s.Rates, expr.Noise, g.Const(0))
	s.floorRoots()
	s.Smooth = !s.roughNoise() && s.noiseCommutes()
	return nil
}

// isRoot reports whether a term is a power that a negative number does not have.
func (s *System) isRoot(n expr.Node) bool {
	if n.Op != expr.Pow {
		return n.Op == expr.Sqrt
	}
	power := s.Graph.Node(n.B)
	return power.Op != expr.Const || power.Value() != math.Trunc(power.Value())
}

// floorRoots keeps the roots in the coefficients real, and finds the species that they would otherwise fail on.
func (s *System) floorRoots() {
	g, needs, all := s.Graph, s.Needs(), slices.Concat(s.Noise...)
	rooted := func(id expr.ID) bool { return s.isRoot(g.Node(id)) && needs[g.Node(id).A]&expr.OnState != 0 }
	s.findBounds(rooted)
	all = g.Rewrite(all, func(id expr.ID, again func(expr.ID) expr.ID) (expr.ID, bool) {
		if !rooted(id) {
			return 0, false
		}
		n := g.Node(id)
		radicand := g.Binary(expr.Max, g.Const(0), again(n.A))
		if n.Op == expr.Sqrt {
			return g.Unary(expr.Sqrt, radicand), true
		}
		return g.Binary(expr.Pow, radicand, again(n.B)), true
	})
	s.Noise = slices.Collect(slices.Chunk(all, len(s.Species)))
}

func (s *System) roughNoise() bool {
	g, needs := s.Graph, s.Needs()
	return slices.ContainsFunc(g.Reachable(slices.Concat(s.Noise...)...), func(id expr.ID) bool {
		n := g.Node(id)
		if n.Op == expr.When || n.Op == expr.Unless {
			id = n.A
		}
		return needs[id]&expr.OnState != 0 && (n.Op.Reaches() || n.Op.Jumps() || n.Op == expr.Abs || n.Op == expr.Min || n.Op == expr.Max)
	})
}

// along returns the derivative of one noise's coefficients in the direction of another's.
func (s *System) along(k, direction int) []expr.ID {
	rates := map[int]expr.ID{}
	for i, id := range s.Noise[direction] {
		rates[i] = id
	}
	return s.Graph.Derive(s.Noise[k], rates)
}

func (s *System) noiseCommutes() bool {
	for k := range s.Noise {
		for l := range k {
			a, b := s.along(k, l), s.along(l, k)
			for seed := range uint64(3) {
				alike := func(x, y float64) bool { return math.Abs(x-y) <= cancelled*math.Abs(x) }
				if !slices.EqualFunc(s.sample(a, seed, -1, 0), s.sample(b, seed, -1, 0), alike) {
					return false
				}
			}
		}
	}
	return true
}

// sample evaluates formulas with one species at some value, and a random positive value for each other leaf and each term that Reaches.
func (s *System) sample(roots []expr.ID, seed uint64, species int, value float64) (samples []float64) {
	values := map[expr.ID]float64{}
	for _, id := range s.Graph.Reachable(roots...) {
		switch n := s.Graph.Node(id); {
		case n.Op == expr.Const:
			values[id] = n.Value()
		case n.Op == expr.Var && n.Var == species:
			values[id] = value
		case n.Op < expr.Neg || n.Op.Reaches():
			values[id] = 0.1 + 0.8*rand.New(rand.NewPCG(seed, uint64(id))).Float64()
		default:
			values[id] = expr.Apply(n.Op, values[n.A], values[n.B])
		}
	}
	for _, root := range roots {
		samples = append(samples, values[root])
	}
	return samples
}

// Driven returns the system to compile for a run with noise. Each step is a kick by half its noise, the
// step of the Rates, and a kick by the other half. So split, it has the weak order of the kicks, up to 2.
//
// A kick by smooth noise follows its flow, which is Stratonovich's reading, so the rates get the drift that
// makes it Itô's. Any other kick is Euler's. In Kicks, noise k + len(Shared) is the second half of noise k.
func (s *System) Driven() *System {
	d := &System{Species: s.Species, Parameters: s.Parameters, Graph: s.Graph.Clone(), Landscape: s.Landscape, Stochastic: s.Stochastic}
	g, n := d.Graph, len(s.Species)
	d.Rates, d.Diffusion, d.Observables = slices.Clone(s.Rates), s.Diffusion, slices.Clone(s.Observables)
	for k := 0; k < len(s.Noise) && s.Smooth; k++ {
		for i, drift := range d.along(k, k) {
			d.Rates[i] = g.Binary(expr.Sub, d.Rates[i], g.Binary(expr.Mul, g.Const(0.5), drift))
		}
	}
	d.Kicks = slices.Concat(d.kick(0), d.kick(len(s.Shared)))
	if s.Bounds == nil {
		return d
	}
	floored := g.Rewrite(slices.Concat(d.wholeRates(), d.Kicks, d.Observed()), func(id expr.ID, _ func(expr.ID) expr.ID) (expr.ID, bool) {
		if v := g.Node(id); v.Op == expr.Var && v.Var < n {
			return s.bounded(g, v.Var), true
		}
		return 0, false
	})
	d.Rates, d.Kicks, d.Diffusion = floored[:n], floored[n:3*n], slices.Repeat([]expr.ID{g.Const(0)}, n)
	for i, id := range floored[3*n:] {
		d.Observables[i].Formula = id
	}
	return d
}

// kick returns the change of each species by the increments of some noises. Their flow is followed by one step of RK4.
func (s *System) kick(first int) []expr.ID {
	g := s.Graph
	euler := slices.Repeat([]expr.ID{g.Const(0)}, len(s.Species))
	for k, coefficients := range s.Noise {
		for i, coefficient := range coefficients {
			euler[i] = g.Binary(expr.Add, euler[i], g.Binary(expr.Mul, coefficient, g.Leaf(expr.Noise, first+k)))
		}
	}
	if needs := s.Needs(); !s.Smooth || !slices.ContainsFunc(euler, func(id expr.ID) bool { return needs[id]&expr.OnState != 0 }) {
		return euler
	}
	stage, sum := euler, slices.Clone(euler)
	for _, next := range []struct{ ahead, weight float64 }{{0.5, 2}, {0.5, 2}, {1, 1}} {
		before := stage
		stage = g.Rewrite(euler, func(id expr.ID, _ func(expr.ID) expr.ID) (expr.ID, bool) {
			if v := g.Node(id); v.Op == expr.Var && v.Var < len(before) {
				return g.Binary(expr.Add, id, g.Binary(expr.Mul, g.Const(next.ahead), before[v.Var])), true
			}
			return 0, false
		})
		for i := range sum {
			sum[i] = g.Binary(expr.Add, sum[i], g.Binary(expr.Mul, g.Const(next.weight), stage[i]))
		}
	}
	for i := range sum {
		sum[i] = g.Binary(expr.Mul, g.Const(1.0/6), sum[i])
	}
	return sum
}
