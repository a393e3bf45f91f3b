package sweeps

import (
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/document"
)

// Axis is one dimension of the grid.
type Axis struct {
	Name   string
	Points int64
	// FromThreshold is set if the axis holds distances from each network's own threshold.
	FromThreshold bool

	scale     scale
	parameter int        // if it is one of the model's
	setting   *setting   // if it is one of the network's
	bracket   [2]float64 // where the threshold is sought
}

// Value returns the axis's i-th value: on a threshold axis, the distance.
func (a Axis) Value(i int64) float64 { return a.scale.value(i) }

func (r *reader) axes(n *document.Node) any {
	resolved := document.Object{}
	for i, entry := range r.Entries(n) {
		a := Axis{Name: entry.Key}
		if key, ok := strings.CutPrefix(entry.Key, "network."); ok {
			a.setting = r.sweptSetting(entry, key)
		} else {
			a.parameter = r.parameterIndex(entry)
		}
		var description any
		if entry.Get("threshold_between") != nil || entry.Get("distance") != nil {
			if i > 0 || a.setting != nil {
				r.Fail(entry, "only the first axis can be measured from a threshold, and only if it is a parameter of the model")
			}
			description = r.thresholdAxis(entry, &a)
		} else {
			a.scale, description = r.scale(entry, nil)
		}
		a.Points = a.scale.points
		r.p.axes, resolved = append(r.p.axes, a), resolved.With(a.Name, description)
	}
	r.checkTopologies(n)
	return resolved
}

func (r *reader) thresholdAxis(n *document.Node, a *Axis) any {
	r.Keys(n, "threshold_between", "distance", "points")
	ends, distance := r.Items(r.Need(n, "threshold_between")), r.Need(n, "distance")
	if len(ends) == len(a.bracket) {
		a.bracket = [2]float64{r.Number(ends[0], 0), r.Number(ends[1], 0)}
	}
	if r.Err() == nil && a.bracket[0] == a.bracket[1] {
		r.Fail(n.Get("threshold_between"), "expected two different values, as in [0.3, 2]")
	}
	if r.Err() != nil {
		return nil
	}
	var distances any
	a.FromThreshold = true
	a.scale, distances = r.scale(distance, n.Get("points"))
	return document.Object{}.With("threshold_between", a.bracket).With("distance", distances)
}
