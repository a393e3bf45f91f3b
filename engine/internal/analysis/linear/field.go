package linear

import (
	"iter"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/elementary"
)

// Field evaluates the local terms and their Jacobian. Sizes holds the species' typical ones.
type Field struct {
	Rates, Jacobian func(x []float64) []float64
	Sizes           []float64
	// periods holds that of each species that is a phase. It may be nil.
	periods []float64
}

// NewField evaluates a model's local terms at some parameters. It is for one goroutine.
func NewField(s *model.System, parameters, sizes []float64) Field {
	local := s.At(parameters)
	return Field{local.Rates, local.Jacobian, sizes, s.Periods(parameters)}
}

// Equations returns those of its zeros.
func (f Field) Equations() nonlinear.System {
	return nonlinear.System{
		Residual: f.Rates,
		Jacobian: func(x []float64) sparse.Matrix { return sparse.FromDense(f.Jacobian(x), len(x)) },
		Sizes:    f.Sizes,
	}
}

// Holding returns a field whose zeros are those of f that have the same totals as a reference. With no reference it
// returns f.
func (f Field) Holding(laws []model.Law, reference []float64) Field {
	if reference == nil {
		return f
	}
	held := f
	held.Rates = func(x []float64) []float64 {
		rates := f.Rates(x)
		for _, law := range laws {
			rates[law.Pivot] = floats.Dot(law.Weights, reference) - floats.Dot(law.Weights, x)
		}
		return rates
	}
	held.Jacobian = func(x []float64) []float64 {
		jacobian := f.Jacobian(x)
		for _, law := range laws {
			floats.ScaleTo(jacobian[law.Pivot*len(x):][:len(x)], -1, law.Weights)
		}
		return jacobian
	}
	return held
}

// startFactors spans how far a steady state may lie from the typical sizes.
var startFactors = []float64{1, 0.1, 10, 1e-2, 1e3, 1e-5, 1e6, 1e10}

// fromManyStarts yields the zeros that Newton's method reaches from a fixed list of starts.
func (f Field) fromManyStarts() iter.Seq[[]float64] {
	const (
		positiveRounds = 8 // through the factors, with the species ever more scattered
		signedRounds   = 4 // and then with either sign
	)
	return func(yield func([]float64) bool) {
		rng := rand.New(rand.NewPCG(1, 1))
		for try := range (positiveRounds + signedRounds) * len(startFactors) {
			round := try / len(startFactors)
			start := floats.ScaleTo(make([]float64, len(f.Sizes)), startFactors[try%len(startFactors)], f.Sizes)
			for i := range start {
				start[i] *= elementary.Exp(rng.NormFloat64() * float64(round%positiveRounds) / 2)
				if round >= positiveRounds && rng.IntN(2) == 0 {
					start[i] = -start[i]
				}
			}
			x, err := f.Equations().Newton(start)
			// Far out, a term such as exp(-u) rounds to zero together with its slope.
			if err == nil && (try == 0 || floats.Norm(f.Jacobian(x), 1) > 0) && f.keepsItsPhases(x) && !yield(x) {
				return
			}
		}
	}
}

// keepsItsPhases reports whether no phase has been thrown so far that it has lost the digits which tell a zero from a
// near miss.
func (f Field) keepsItsPhases(x []float64) bool {
	const mostTurns = 16
	for i, period := range f.periods {
		if period > 0 && math.Abs(x[i]) > mostTurns*period {
			return false
		}
	}
	return true
}

// length is that of a state or a displacement, in units of the typical sizes.
func length(v, sizes []float64) float64 {
	return floats.Norm(floats.DivTo(make([]float64, len(v)), v, sizes), 2)
}

func distance(x, y, sizes []float64) float64 {
	return length(floats.SubTo(make([]float64, len(x)), x, y), sizes)
}
