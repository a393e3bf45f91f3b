package simulate

import (
	"fmt"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Request is what a run is asked to establish, or to leave out; see engine.Run.
type Request struct {
	Judge           []string
	SkipAnalysis    bool
	NodeFrequencies bool
}

func (r *Run) checkRequest() error {
	system := r.Whole.System
	for _, name := range r.Judge {
		named := func(o model.Observable) bool { return o.Name == name && name != model.Distance }
		if name != spec.Amplitude && !slices.ContainsFunc(system.Observables, named) {
			return fmt.Errorf("%q cannot be judged: it is neither the amplitude nor an observable", name)
		}
	}
	if r.SkipAnalysis {
		return r.Start.CheckWithoutSteadyState(system.Phases != nil && !slices.Contains(system.Phases, model.None))
	}
	return nil
}

// describeJudged tells the rule which quantities need not reach the tolerance, and what to call the species.
func (s *Setup) describeJudged(rule *settle.Setup) {
	unjudged := func(name string) bool { return len(s.run.Judge) > 0 && !slices.Contains(s.run.Judge, name) }
	rule.Names = s.system.Species
	rule.AmplitudeUnjudged = unjudged(spec.Amplitude)
	for k, o := range rule.Observables {
		rule.Observables[k].Unjudged = unjudged(o.Name)
	}
}
