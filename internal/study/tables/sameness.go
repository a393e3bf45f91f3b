package tables

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/spec"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// signature holds the values of a run's spec.SignatureTable. It is empty if the run cannot tell its end state.
type signature []float64

func signatureOf(run *pb.Run) signature {
	for _, t := range run.GetTables() {
		if t.GetName() == spec.SignatureTable && len(t.GetColumns()) == spec.SignatureColumns {
			return t.GetValues()
		}
	}
	return nil
}

func (s signature) moving() bool { return s[spec.SignatureMoving] == 1 }

// standardErrors returns by how many the signatures of one state may differ. With Bonferroni's bound
// over all values and runs, chance then splits a state at one grid point in a thousand.
func standardErrors(values, runs int) float64 {
	const chance = 1e-3
	tail := chance / 2 / float64(values) / float64(runs)
	t := -distuv.StudentsT{Sigma: 1, Nu: 2 * spec.SignatureFreedom}.Quantile(tail)
	return math.Ceil(t*100) / 100 // the library's last digits depend on the CPU
}

// distance returns the largest difference of two values over what their errors allow. It stops at the first above 1.
// Runs on one state have much the same scatter, so the larger estimate stands for both.
func (s signature) distance(other signature, errors float64) (largest float64) {
	if len(s) != len(other) || s.moving() != other.moving() {
		return math.Inf(1)
	}
	for i := 0; i < len(s) && largest <= 1; i += spec.SignatureColumns {
		a, b := s[i:], other[i:]
		scatter := max(a[spec.SignatureScatter], b[spec.SignatureScatter])
		allowed := a[spec.SignatureBound] + b[spec.SignatureBound] + errors*math.Sqrt2*scatter
		d := math.Abs(a[spec.SignatureValue] - b[spec.SignatureValue])
		if d > largest*allowed {
			largest = d / allowed
		}
	}
	return largest
}

// coarseness orders signatures by their errors.
// It sums their binary exponents, so that each species counts alike whatever its scale.
func (s signature) coarseness(errors float64) (sum int) {
	for row := range slices.Chunk(s, spec.SignatureColumns) {
		_, exponent := math.Frexp(row[spec.SignatureBound] + errors*row[spec.SignatureScatter])
		sum += exponent
	}
	return sum
}

// alike reports whether two patterns have the same amplitude and means, to within the amplitudes' errors.
// Mirror images and translations do.
func alike(a, b *pb.Run) bool {
	allowed := a.GetAmplitudeError() + b.GetAmplitudeError()
	near := func(x, y float64) bool {
		return math.Abs(x-y) <= allowed || math.IsNaN(x) && math.IsNaN(y) // a turning phase has no mean
	}
	return a.GetRegime() == b.GetRegime() && engine.Regime(a.GetRegime()).Patterned() &&
		near(a.GetAmplitude(), b.GetAmplitude()) && slices.EqualFunc(a.GetMeans(), b.GetMeans(), near)
}

// endState is the runs that share one.
type endState struct {
	// example is the run whose errors are smallest. All others were compared with it.
	example   *pb.Run
	signature signature
	count     int
	// blurred is set if one of the runs could as well belong to another state, or one of another state's to this.
	blurred bool
}

// sortIntoStates returns the states of some runs that have signatures, the commonest first. The runs are taken from
// the most exact on. Each joins the nearest state whose example it cannot be told from, or else founds one. So neither
// a wide error bar nor a chain of close runs can join two states.
func sortIntoStates(runs []*pb.Run) (states []*endState) {
	type candidate struct {
		endState
		coarseness int
	}
	var candidates []*candidate
	values := 1
	for _, run := range runs {
		c := &candidate{endState: endState{example: run, signature: signatureOf(run), count: 1}}
		candidates = append(candidates, c)
		values = max(values, len(c.signature)/spec.SignatureColumns)
	}
	errors := standardErrors(values, max(1, len(runs)))
	for _, c := range candidates {
		c.coarseness = c.signature.coarseness(errors)
	}
	slices.SortStableFunc(candidates, func(a, b *candidate) int { return a.coarseness - b.coarseness })
	for _, c := range candidates {
		var nearest *endState
		least := math.Inf(1)
		for _, state := range states {
			d := c.signature.distance(state.signature, errors)
			if d > 1 {
				continue
			}
			if nearest != nil {
				nearest.blurred, state.blurred = true, true
			}
			if d < least {
				nearest, least = state, d
			}
		}
		if nearest == nil {
			states = append(states, &c.endState)
		} else {
			nearest.count++
		}
	}
	slices.SortFunc(states, func(a, b *endState) int {
		return cmp.Or(b.count-a.count, cmp.Compare(a.example.GetRun(), b.example.GetRun()))
	})
	return states
}
