package linear

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// problem is the equations of a steady state at one set of parameters, and the choice among their solutions.
type problem struct {
	species int
	scales  scales.Scales
	laws    []model.Law
	// free is f. In held, each conserved total replaces the equation that its law makes redundant.
	free, held Field
}

func (b *Branch) problem(parameters []float64) *problem {
	return b.problemIn(scales.Of(b.System, parameters, b.start), parameters)
}

func (b *Branch) problemIn(s scales.Scales, parameters []float64) *problem {
	p := &problem{
		species: len(s.Sizes), scales: s,
		laws: b.System.At(parameters).Laws(s.Sizes), free: NewField(b.System, parameters, s.Sizes),
	}
	p.held = p.free
	if len(p.laws) > 0 {
		p.held = p.free.Holding(p.laws, b.reference(parameters))
	}
	return p
}

// newton returns nil if it fails, or has no start.
func (p *problem) newton(start []float64) []float64 {
	if start == nil {
		return nil
	}
	x, _ := p.held.Equations().Newton(start) // one start among many; see reason
	return x
}

// reason says why Newton's method fails from the guess, or else from the typical sizes.
func (p *problem) reason(guess []float64) string {
	from, start := "the guess", guess
	if guess == nil {
		from, start = "the species' typical sizes", p.scales.Sizes
	}
	if _, err := p.held.Equations().Newton(start); err != nil {
		return fmt.Sprintf(" (from %s, %v)", from, err)
	}
	return ""
}

// local returns the expansion about a state, without dispersal.
func (p *problem) local(x, jacobian []float64) *Local {
	return NewLocal(x, jacobian, make([]float64, len(x)), p.laws, p.scales.Units(x))
}

// all returns the distinct solutions that the list of starts leads to, in order.
func (p *problem) all() (found [][]float64) {
	for x := range p.withFaces(p.held.fromManyStarts()) {
		found = p.appendDistinct(found, x)
	}
	slices.SortFunc(found, slices.Compare)
	return found
}

func (p *problem) appendDistinct(states [][]float64, x []float64) [][]float64 {
	if slices.ContainsFunc(states, func(other []float64) bool { return sameState(x, other, p.scales.Sizes) }) {
		return states
	}
	return append(states, x)
}

// sameState reports whether two solutions are one root, given the species' typical sizes.
func sameState(x, y, sizes []float64) bool {
	const (
		digits   = 1e-5  // a triple root is found only to five
		rounding = 1e-14 // of the typical size, for a species that is zero
	)
	for i, v := range x {
		if !(math.Abs(v-y[i]) <= digits*math.Abs(v)+rounding*sizes[i]) {
			return false
		}
	}
	return true
}

// withFaces follows each state that has negative species with the one in which those are absent.
// That is the state which takes over where a species leaves the positive densities.
func (p *problem) withFaces(states iter.Seq[[]float64]) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		for x := range states {
			for tries := 0; x != nil && tries <= p.species; tries++ {
				if !yield(x) {
					return
				}
				if slices.Min(x) >= 0 {
					break
				}
				face := make([]float64, len(x))
				for i, v := range x {
					face[i] = max(0, v)
				}
				x = p.newton(face)
			}
		}
	}
}

// rank is what makes one steady state preferable to another, in this order.
type rank struct {
	notNegative, stable bool
	// presence counts the positive species, less all species for each negative one.
	presence int
	// oscillatory is set if it is unstable only to oscillations.
	oscillatory bool
}

func (p *problem) rank(x []float64) rank {
	r := rank{notNegative: slices.Min(x) >= 0}
	for _, v := range x {
		if v > 0 {
			r.presence++
		} else if v < 0 {
			r.presence -= len(x)
		}
	}
	if jacobian := p.free.Jacobian(x); numeric.Finite(jacobian...) {
		local := p.local(x, jacobian)
		leading := local.Leading(0)
		r.stable = real(leading) <= local.Neutral()
		r.oscillatory = !r.stable && imag(leading) != 0
	}
	return r
}

func (r rank) compare(other rank) int {
	level := func(b bool) int {
		if b {
			return 1
		}
		return 0
	}
	return cmp.Or(level(r.notNegative)-level(other.notNegative), level(r.stable)-level(other.stable), r.presence-other.presence)
}

// ideal reports whether no state of so many species could be preferred.
func (r rank) ideal(species int) bool { return r.stable && r.presence == species }

// preferred returns the first of the best states, or nil.
func (p *problem) preferred(states iter.Seq[[]float64]) (best []float64) {
	var bestRank rank
	for x := range p.withFaces(states) {
		if r := p.rank(x); best == nil || r.compare(bestRank) > 0 {
			best, bestRank = x, r
		}
		if bestRank.ideal(p.species) {
			break
		}
	}
	return best
}

// first returns the preferred one of the states that the list of starts leads to, or nil. Where nothing is given
// that would choose among a family of them, or fix a conserved total, the starts are about 1 in the user's own units.
func (p *problem) first(nothingGiven bool) []float64 {
	x := p.preferred(p.held.fromManyStarts())
	if nothingGiven && x != nil && (len(p.laws) > 0 || p.inFamily(x)) {
		plain := p.held
		plain.Sizes = slices.Repeat([]float64{1}, p.species)
		if chosen := p.preferred(plain.fromManyStarts()); chosen != nil {
			return chosen
		}
	}
	return x
}

// successor returns the state to use where that on the followed branch, which may be nil, is not ideal.
func (p *problem) successor(followed []float64, seeds [][]float64) []float64 {
	best := p.preferred(func(yield func([]float64) bool) {
		if followed != nil && !yield(followed) {
			return
		}
		for _, seed := range seeds {
			if x := p.newton(seed); x != nil && !yield(x) {
				return
			}
		}
	})
	if best == nil || followed == nil && !p.rank(best).stable {
		best = p.preferred(p.held.fromManyStarts())
	}
	// Past a Hopf point the branch is still the one that the cycles surround, and a state with fewer species does not
	// displace it.
	if followed != nil {
		if r := p.rank(followed); r.notNegative && r.oscillatory && r.presence > p.rank(best).presence {
			return followed
		}
	}
	return best
}

// degenerate reports whether a local rate at a steady state is as good as zero, besides those of the conserved totals.
func (p *problem) degenerate(x []float64) bool {
	const zero = 1e-7 // a double root is found only to the root of rounding
	slowest, fastest := math.Inf(1), 0.0
	for _, rate := range p.local(x, p.free.Jacobian(x)).Rates(0) {
		slowest, fastest = min(slowest, cmplx.Abs(rate)), max(fastest, cmplx.Abs(rate))
	}
	return slowest <= zero*fastest && len(p.laws) < p.species
}

// slide returns the solution reached from x by the part of a displacement that the Jacobian annuls, or nil.
func (p *problem) slide(x, displacement []float64) []float64 {
	const rounding = 1e-10 // of the displacement, in a direction that is truly zero there
	moved, sizes := slices.Clone(x), p.scales.Sizes
	for _, direction := range p.held.Equations().Family(x) {
		floats.AddScaled(moved, floats.Dot(direction, displacement), direction)
	}
	for i, v := range x {
		if v == 0 && math.Abs(moved[i]) <= rounding*sizes[i]*length(displacement, sizes) {
			moved[i] = 0
		}
	}
	return p.newton(moved)
}

// inFamily reports whether a steady state has others right beside it, with the same totals.
func (p *problem) inFamily(x []float64) bool {
	const step = 1e-2 // far beyond the error of a multiple root
	if !p.degenerate(x) {
		return false
	}
	displacement, sizes := make([]float64, len(x)), p.scales.Sizes
	for i := range displacement { // in no special direction
		displacement[i] = step * max(math.Abs(x[i]), sizes[i]) * math.Sin(float64(1+i*i))
	}
	other := p.slide(x, displacement)
	return other != nil && distance(x, other, sizes) > step*length(displacement, sizes)
}

// nearestOfFamily returns the member of a family of steady states that is nearest to a start, or nil if Newton's method
// leads to no family.
func (p *problem) nearestOfFamily(start []float64) []float64 {
	const mostSlides = 50 // one is enough for a straight family
	x := p.newton(start)
	if x == nil || !p.inFamily(x) {
		return nil
	}
	for range mostSlides {
		next := p.slide(x, floats.SubTo(make([]float64, len(x)), start, x))
		if next == nil || slices.Min(next) < min(0, slices.Min(x), slices.Min(start)) {
			break
		}
		if floats.Distance(next, start, 2) >= floats.Distance(x, start, 2) {
			break
		}
		x = next
	}
	return x
}
