package timeseries

import "testing"

// A spike is sampled closely, and the quiet time after it only once.
func TestAShortStepBesideALongOneMakesNoFalseCrest(t *testing.T) {
	var turns Turns
	for cycle := range 10 {
		start := 100 * float64(cycle)
		turns.Add(start, 0)
		turns.Add(start+1e-3, 1)
	}
	if o := turns.Since(0); o.High != 1 || o.Low != 0 || o.Cycles != 8 {
		t.Errorf("got %+v, want eight cycles between 0 and 1", o)
	}
}
