package tables

import (
	"math"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/finding"
	"github.com/turingsweep/turingsweep/internal/table"
)

// Where the two directions of a hysteresis chain differ.

// compared is a column of bifurcation in which a loop may show.
type compared struct {
	name string
	read func(*table.Row) reading
	// observed is set for an observable, whose units are not known.
	observed bool
}

type reading struct{ value, error float64 }

// comparedQuantities lists the amplitude, the species' means and the network's observables.
func comparedQuantities(s *study.Sweep) []compared {
	all := []compared{{name: spec.Amplitude, read: func(r *table.Row) reading {
		if !patterned(r) { // with given durations, the column has what was left of the transient
			return reading{0, 0}
		}
		return reading{r.Result.GetAmplitude(), r.Result.GetAmplitudeError()}
	}}}
	for i, species := range s.Species {
		all = append(all, compared{name: "mean_" + species, read: func(r *table.Row) reading {
			return reading{r.Result.GetMeans()[i], stored(r.Result.GetTables(), meanErrorTable, i)}
		}})
	}
	// An observable's column gives way to any other of its name, so the table itself says what it is called.
	columns := bifurcationColumns(s)
	for k, name := range s.Observables {
		if s.Traits.PerNode[k] {
			continue
		}
		key := spec.ObservedPrefix + name
		all = append(all, compared{name: finalName(columns, name+"_mean"), observed: true, read: func(r *table.Row) reading {
			return reading{stored(r.Result.GetTables(), key, 0), stored(r.Result.GetTables(), key, 1)}
		}})
	}
	return all
}

// finalName returns what the last column of a name is called once its table is arranged.
func finalName(columns []table.Column, name string) string {
	taken := map[string]int{}
	for _, c := range columns {
		taken[c.Name]++
	}
	if taken[name] == 1 {
		return name
	}
	for taken[name] > 0 {
		name += "_"
	}
	return name
}

// visit is what is kept of a run. It has no readings unless the run is ok.
type visit struct {
	parameter float64
	readings  []reading
	// exact is set on a fixed point that is known to attract, so that no disturbance of it lasts.
	exact bool
}

// directions collects a chain's runs.
type directions struct {
	quantities []compared
	tolerance  float64
	visits     []visit
	// incomplete is set if a run was stored by a release that kept no errors of the means.
	incomplete bool
}

func (d *directions) add(r *table.Row) {
	if !r.Continues {
		d.visits = d.visits[:0]
		d.incomplete = false
	}
	v := visit{parameter: r.Values[0]}
	switch {
	case !isOK(r):
	case !hasTable(r.Result.GetTables(), meanErrorTable):
		d.incomplete = true
	default:
		for _, q := range d.quantities {
			v.readings = append(v.readings, q.read(r))
		}
		attracts := r.Cells.Number(exponentColumn)+r.Cells.Number(exponentErrorColumn) < 0
		v.exact = attracts && AttractorOf(r.Result) == engine.FixedPoint
	}
	d.visits = append(d.visits, v)
}

// sizes returns the largest that each quantity is along the chain, and the largest of those that describe the state.
func (d *directions) sizes() (sizes []float64, ofState float64) {
	sizes = make([]float64, len(d.quantities))
	for _, v := range d.visits {
		for k, r := range v.readings {
			if numeric.Finite(r.value, r.error) {
				sizes[k] = max(sizes[k], math.Abs(r.value), r.error/d.tolerance)
			}
			if !d.quantities[k].observed {
				ofState = max(ofState, sizes[k])
			}
		}
	}
	return sizes, ofState
}

// compare takes a whole chain, whose second half retraces the first.
func (d *directions) compare() finding.Gap {
	const (
		// Each run starts with a little noise, which a neutral direction keeps. So values must also differ by the
		// tolerance or, on fixed points that attract, by this share.
		exactShare = 1e-6
		// A value counts as at least this share of the quantity's largest, so that two approaches to zero agree.
		leastSize = 1e-2
		// An observable that is zero everywhere holds only rounding. This is of 1, or of the state if that is smaller.
		rounding = 1e-9
	)
	gap := finding.Gap{From: math.NaN(), To: math.NaN()}
	if d.incomplete {
		return gap
	}
	sizes, stateSize := d.sizes()
	clearest := 1.0
	for i, forward := range d.visits[:len(d.visits)/2] {
		back := d.visits[len(d.visits)-1-i]
		if forward.readings == nil || back.readings == nil {
			gap.Skipped++
			continue
		}
		gap.Compared++
		share := d.tolerance
		if forward.exact && back.exact {
			share = min(share, exactShare)
		}
		for k, q := range d.quantities {
			a, b := forward.readings[k], back.readings[k]
			slack := max(a.error+b.error, share*max(math.Abs(a.value), math.Abs(b.value), leastSize*sizes[k]))
			if q.observed {
				slack = max(slack, rounding*min(1, stateSize))
			}
			clarity := math.Abs(a.value-b.value) / slack // NaN for the mean of a phase
			if clarity > 1 {
				gap.Cover(forward.parameter)
			}
			if clarity > clearest {
				clearest = clarity
				gap.Quantity, gap.At = q.name, forward.parameter
				gap.Forward, gap.Back = a.value, b.value
			}
		}
	}
	return gap
}
