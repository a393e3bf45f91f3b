package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
)

// frame is orthonormal tangent vectors that are carried along, and how far each has been stretched (Benettin et al. 1980).
type frame struct {
	vectors [][]float64
	// confine keeps a vector in the frame's own subspace.
	confine func([]float64)
	// growth holds the logarithm of each stretch so far, and batches what it was at the end of each batch.
	growth  []float64
	batches [][]float64
}

func (s *solver) newFrame(count int, confine func([]float64)) *frame {
	f := &frame{confine: confine, growth: make([]float64, max(0, count))}
	for range count {
		f.vectors = append(f.vectors, s.randomDirection())
	}
	s.orthonormalise(f)
	return f
}

func (s *solver) orthonormalise(f *frame) {
	const lost = 1e-13 // a vector with so little of its own has only rounding left
	for k, v := range f.vectors {
		before := length(v)
		remove := func() float64 {
			f.confine(v)
			for _, earlier := range f.vectors[:k] {
				floats.AddScaled(v, -floats.Dot(v, earlier), earlier)
			}
			return length(v)
		}
		size := remove()
		f.growth[k] += math.Log(max(size, lost*before, math.SmallestNonzeroFloat64))
		if !(size > lost*before) {
			copy(v, s.randomDirection())
			size = remove()
		}
		floats.Scale(1/size, v)
	}
}

// stretch carries frames along for so many steps, and ends a batch. It returns the last state, or nil.
// Where settle is not nil, it may correct the state every few steps.
func (s *solver) stretch(x []float64, dt float64, steps int, settle func([]float64), frames ...*frame) []float64 {
	// Between orthonormalisations no vector may shrink to rounding beside another. Large systems have enough slow directions.
	interval := 16
	if len(x) > 4*block {
		interval = 64
	}
	var vectors [][]float64
	for _, f := range frames {
		vectors = append(vectors, f.vectors...)
	}
	for ; steps > 0 && x != nil; steps -= interval {
		if x = s.carry(x, dt, min(steps, interval), vectors); x != nil && settle != nil {
			settle(x)
		}
		for _, f := range frames {
			s.orthonormalise(f)
		}
		s.now += float64(min(steps, interval)) * dt
	}
	for _, f := range frames {
		f.batches = append(f.batches, slices.Clone(f.growth))
	}
	return x
}

// exponent returns the mean rate of the k-th vector after some batches, and the half-width of its 95% interval.
func (f *frame) exponent(k, skipped int, batchTime float64) (rate, uncertainty float64) {
	const student = 2.2 // for a dozen batches or more
	var rates []float64
	for i := skipped; i < len(f.batches); i++ {
		rates = append(rates, (f.batches[i][k]-f.batches[i-1][k])/batchTime)
	}
	rate, deviation := stat.MeanStdDev(rates, nil)
	return rate, student * deviation / math.Sqrt(float64(len(rates)))
}

// shortfall returns how far the leading exponent may lie above the k-th vector's rate, where that still mixes several.
// The rate then rises at twice their variance. The leading direction began with some share of the random vector, which bounds
// its lead both by the standard deviation and by how much it could have gained unseen.
func (f *frame) shortfall(k, skipped int, batchTime float64) float64 {
	const unlucky = 0.06 // one normal deviate in twenty is smaller
	share, last := unlucky/math.Sqrt(float64(len(f.vectors[k]))), len(f.batches)-1
	rise := (f.batches[last][k] - f.batches[last-1][k] - f.batches[skipped][k] + f.batches[skipped-1][k]) / batchTime
	time := float64(last-skipped) * batchTime
	return min(math.Sqrt(max(0, rise)/time/2)/share, -math.Log(share)/time)
}

// stretches reports whether a vector has grown e-fold since some batches. A neutral one may, but a weak chaos shows so first.
func (f *frame) stretches(skipped int) bool {
	return len(f.growth) > 0 && floats.Max(floats.SubTo(make([]float64, len(f.growth)), f.growth, f.batches[skipped-1])) > 1
}

// contractionAlong returns the leading Floquet exponent of a cycle that attracts too strongly for its multiplier to be resolved.
func (s *solver) contractionAlong(x []float64, dt float64, steps int, forced bool) (exponent, uncertainty float64) {
	const skipped, periods = 4, 12
	defer func(began float64) { s.now = began }(s.now)
	f := s.newFrame(min(s.freedom(), 2), s.admit)
	for range skipped + periods {
		if s.stretch(x, dt, steps, nil, f) == nil {
			return math.NaN(), math.NaN()
		}
	}
	period := dt * float64(steps)
	phase, _ := f.exponent(0, skipped, period)
	k := 1
	if forced { // it has no phase of its own
		phase, k = 0, 0
	}
	exponent, uncertainty = f.exponent(k, skipped, period)
	uncertainty += f.shortfall(k, skipped, period)
	if s.Choice.Kind != ode.RK4 { // the phase's exponent is a sample of the step's error, and no bound; Examine adds the GrowthError
		return exponent, uncertainty + 2*math.Abs(phase)
	}
	return exponent, uncertainty + math.Abs(phase) + s.Choice.GrowthError([]complex128{complex(exponent, 0)}, dt)
}

// trace measures Lyapunov exponents along the motion that follows the run's state.
func (s *solver) trace(q attractor.Question) (found attractor.Finding) {
	const mostRetries = 3 // the motion may reach places that need a shorter step than any so far
	for retries := 0; retries <= mostRetries && found.Kind == attractor.Unknown && !s.dropped && s.freedom() > 0; retries++ {
		found = s.traceWith(q, math.Ldexp(s.Step, -retries))
	}
	return found
}

func (s *solver) traceWith(q attractor.Question, dt float64) (found attractor.Finding) {
	const (
		skipped, batches = 4, 16 // while the vectors turn towards the leading directions, and after
		// More batches are added while a small system leaves a question open, up to about a second's work in values times steps.
		mostBatches, cheap = 1024, 1 << 23
	)
	s.now = s.Time
	affordable := max(q.Steps, cheap/(2*block)) * dt / s.Choice.Work(dt, s.species)
	x, steps := slices.Clone(s.x), int(math.Ceil(min(q.Trace, affordable)/dt/(skipped+batches)))
	along, across, flatten := s.frames(q.Synchronous)
	if flatten != nil {
		flatten(x)
	}
	stretched := false
	for wanted := skipped + batches; ; wanted = 2*wanted - skipped {
		for len(along.batches) < wanted {
			if x = s.stretch(x, dt, steps, flatten, along, across); x == nil {
				return attractor.Finding{}
			}
		}
		found = s.classify(along, across, skipped, float64(steps)*dt)
		open := found.Marginal || found.Kind == attractor.Chaotic && found.ExponentError > 2*q.Accuracy*found.Exponent
		work := 2 * wanted * steps * max(len(x), 2*block) * int(s.Choice.Work(dt, s.species))
		open = open || found.Kind != attractor.Chaotic && work <= cheap/4 // a longer look may show a weak chaos
		stretched = stretched || along.stretches(skipped)
		suspect := found.Kind != attractor.Chaotic && stretched && float64(wanted*steps)*dt < min(q.Longest, affordable)
		if !suspect && (!open || q.Accuracy == 0 || wanted > mostBatches || work > cheap) {
			break
		}
	}
	if found.Kind == attractor.QuasiPeriodic && q.Period > 0 && s.closes(q.Period) {
		found.Kind = attractor.Periodic
	}
	found.Synchronous, found.Arrived, found.Size, found.Stretched = q.Synchronous, true, 1, stretched
	if q.Longest > 0 && !q.Synchronous && found.Kind != attractor.Chaotic && (stretched || found.Exponent < -found.ExponentError) {
		if ahead := s.solveAhead(x, q.Period); ahead.Solution != nil && !ahead.Unstable && !ahead.Marginal {
			return ahead
		}
	}
	return found
}

// solveAhead looks for a cycle where a trace has ended. That is where the run itself is going, perhaps after a long transient.
func (s *solver) solveAhead(x []float64, crestToCrest float64) attractor.Finding {
	if crestToCrest == 0 {
		return attractor.Finding{}
	}
	s.x = x
	return s.cycle(crestToCrest)
}

// classify reads the kind of motion off its exponents: a positive one is chaos, and each zero is a phase.
func (s *solver) classify(along, across *frame, skipped int, batchTime float64) attractor.Finding {
	// Shear stretches a neutral direction in proportion to the time, and its length swings with
	// the motion. So growth counts only beyond this many e-foldings, and any is uncertain by one.
	const neutralGrowth = 6
	perFold := 1 / (float64(len(along.batches)-skipped) * batchTime)
	found, phases := attractor.Finding{Kind: attractor.QuasiPeriodic}, 0
	if s.Forcing != nil {
		phases++
	}
	for k := range along.vectors {
		rate, uncertainty := along.exponent(k, skipped, batchTime)
		chaotic := found.Kind == attractor.Chaotic
		switch least := max(uncertainty, neutralGrowth*perFold); {
		case rate > least && !chaotic:
			found.Kind, found.Exponent, found.ExponentError = attractor.Chaotic, rate, uncertainty+perFold
		case rate >= -least:
			if phases++; !chaotic && k == 0 {
				found.Exponent, found.ExponentError = 0, max(least, math.Abs(rate))
			}
		case found.Contraction == 0:
			if found.Contraction = -rate; !chaotic && phases < 2 {
				found.Kind, found.Exponent, found.ExponentError = []attractor.Kind{attractor.FixedPoint, attractor.Periodic}[phases], rate, least
			}
		}
	}
	if s.Forcing != nil && s.Forcing.Period == 0 && found.Kind == attractor.Periodic {
		found.Kind = attractor.QuasiPeriodic
	}
	if len(across.vectors) > 0 {
		rate, uncertainty := across.exponent(0, skipped, batchTime)
		uncertainty = max(uncertainty, neutralGrowth*perFold)
		found.Transverse, found.Unstable, found.Marginal = rate, rate > uncertainty, math.Abs(rate) <= uncertainty
		if rate > found.Exponent {
			found.Exponent, found.ExponentError = rate, uncertainty
		}
	}
	return found
}

// frames returns tangent vectors along the motion and, if that is to be held uniform by flatten, across the uniform states.
func (s *solver) frames(synchronous bool) (along, across *frame, flatten func([]float64)) {
	nodes := s.Network.Nodes()
	present, whole := s.presentSpecies()
	if !synchronous || nodes == 1 || !whole || !s.Network.Balanced || s.Field.System.Phases != nil {
		return s.newFrame(min(block, s.freedom()), s.admit), s.newFrame(0, nil), nil
	}
	flatten = func(x []float64) { copy(x, slices.Repeat(state.Means(x, s.species), nodes)) }
	uniform := len(present)
	if local := s.restrictedTo(present, state.Means(s.x, s.species)); local != nil {
		uniform -= local.Conserved()
	}
	along = s.newFrame(min(block/2, uniform), func(v []float64) {
		flatten(v)
		s.admit(v)
	})
	across = s.newFrame(min(block/2, s.freedom()-uniform), func(v []float64) {
		floats.Sub(v, slices.Repeat(state.Means(v, s.species), nodes))
		s.admit(v)
	})
	return along, across, flatten
}
