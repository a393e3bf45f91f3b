package sweeps

import (
	"cmp"
	"errors"
	"math"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/study"
)

// Survey is what a sample of a sweep's runs leads one to expect.
type Survey struct {
	// Example is the first valid run of the sample. Its Network is nil if there is none.
	Example engine.Run
	// ShortestStep and LongestStep span the first time steps, and Steps estimates the sweep's total.
	ShortestStep, LongestStep, Steps float64
	// Invalid counts the runs, of those Sampled, that cannot start. Reason is that of the first.
	Sampled, Invalid int
	Reason           error
}

// Check prepares a sample of the first network's runs, without integrating
// them. It refuses a sweep with an unstable step, and one in which no run could
// start for want of a steady state or a threshold.
func (p *Plan) Check() (Survey, error) {
	const most = 64
	sweep := p.study()
	perNetwork := p.Runs() / sweep.Grid.Networks
	s := Survey{Sampled: int(min(most, perNetwork)), ShortestStep: math.Inf(1)}
	var unstable *engine.StepError
	steps := make([]float64, s.Sampled)
	for i := range int64(s.Sampled) {
		run, _, err := p.Run(p.Place(i * (perNetwork - 1) / max(1, int64(s.Sampled)-1)))
		var f engine.Forecast
		if err == nil {
			f, err = sweep.Forecast(run)
		}
		if e := (*engine.StepError)(nil); errors.As(err, &e) && (unstable == nil || e.Largest < unstable.Largest) {
			unstable = e
		}
		if err != nil {
			s.Invalid, s.Reason = s.Invalid+1, cmp.Or(s.Reason, err)
			continue
		}
		if s.Example.Network == nil {
			s.Example = run
		}
		s.ShortestStep, s.LongestStep = min(s.ShortestStep, f.Step), max(s.LongestStep, f.Step)
		steps[i] = f.Steps
		s.Steps += f.Steps * sweep.Grid.FirstRound() / float64(s.Sampled)
	}
	sweep.Expect(steps)
	switch hopeless := s.Invalid == s.Sampled; {
	case unstable != nil:
		return s, p.Blame(unstable, "integrate", "dt")
	case hopeless && errors.Is(s.Reason, study.ErrNoThreshold) && sweep.Grid.Networks == 1:
		return s, p.Blame(s.Reason, "sweep", sweep.Grid.Axes[0].Name, "threshold_between")
	case hopeless && errors.Is(s.Reason, engine.ErrNeverSettles):
		return s, p.Blame(s.Reason, "integrate")
	case !sweep.Protocol.Simulates() && sweep.Measures.Has(study.Synchrony): // which needs no steady state
	case hopeless && errors.Is(s.Reason, engine.ErrNoSteadyState):
		return s, p.Blame(s.Reason, "model")
	}
	return s, nil
}
