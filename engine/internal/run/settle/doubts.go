package settle

import (
	"fmt"
	"slices"
	"strconv"
)

// The words for a quantity that has not reached the tolerance. Each names the condition that is unmet.

// knownOnly says that a quantity's relative error is above the tolerance, with enough digits to show that it is.
func knownOnly(name string, relativeError, tolerance float64) string {
	const (
		fewestDigits = 2
		mostDigits   = 17 // which tell any two floats apart
	)
	if relativeError >= 1 {
		return fmt.Sprintf("%s has an error as large as itself or larger, and the tolerance is %.6g%%", name, 100*tolerance)
	}
	percent := 0.0
	for digits := fewestDigits; digits <= mostDigits && percent <= 100*tolerance*(1+rounding); digits++ {
		percent, _ = strconv.ParseFloat(strconv.FormatFloat(100*relativeError, 'g', digits, 64), 64)
	}
	return fmt.Sprintf("%s is known only to %g%%, and the tolerance is %.6g%%", name, percent, 100*tolerance)
}

// blameStep returns what to add to such words if the time step causes over half of the error that is allowed.
func (j *judge) blameStep(stepError float64) string {
	switch {
	case stepError <= j.tolerance/2:
		return ""
	case j.setup.Integration.Step > 0:
		return "; dt is too large for the tolerance"
	}
	return fmt.Sprintf("; the automatic step alone causes an error of %.2g%%", 100*stepError)
}

// judged reports whether the observable must reach the tolerance.
func (o Observable) judged() bool { return !o.Free && !o.Unjudged }

// subject names one of its values, or the standard deviation of that over time.
func (o Observable) subject(deviation bool) string {
	name := o.Name
	if o.Values > 1 {
		name += " on one of the nodes"
	}
	if deviation {
		return "the standard deviation of " + name
	}
	return name
}

// meanName names a species' network mean.
func (s *Setup) meanName(species int) string {
	if species < len(s.Names) {
		return "the mean of " + s.Names[species]
	}
	return "a network mean"
}

// chaosDoubt says what a chaotic run still lacks, and how long that would take if it can be told.
func (r *Rule) chaosDoubt(v *Verdict, s *State) string {
	const opening = "the motion is chaotic, and "
	tolerance, needed := r.setup.Integration.Tolerance, r.timeNeeded(v)
	until := fmt.Sprintf("would need a run to about t = %.1g", r.record.start+max(needed, 2*r.record.length))
	if !v.Uniform && !r.setup.AmplitudeUnjudged && v.Error > tolerance*v.Amplitude {
		return fmt.Sprintf("%sits average amplitude is %.3g ± %.2g; the tolerance %s", opening, v.Amplitude, v.Error, until)
	}
	observed := r.observedDoubt(v, s)
	switch {
	case v.Doubt != "":
		return opening + v.Doubt
	case observed != "":
		return opening + observed
	case r.record.length < needed:
		return opening + "has not lasted enough Lyapunov times for its errors to be trusted; that " + until
	}
	return opening + "its averages have yet to come out the same twice; that " + until
}

// unboundedDoubt says if an observable that is judged has one of some values, which have no average on a solved cycle.
func (r *Rule) unboundedDoubt(values []int) string {
	first := 0
	for _, o := range r.setup.Observables {
		own := func(k int) bool { return first <= k && k < first+o.Values }
		if o.judged() && slices.ContainsFunc(values, own) {
			return o.Name + " changes with each turn of a phase, and so has no average; observe its sine or cosine, or read frequency"
		}
		first += o.Values
	}
	return ""
}
