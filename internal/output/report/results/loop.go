package results

import (
	"strings"

	"github.com/turingsweep/turingsweep/internal/study/tables"
)

// Loop is that of the first hysteresis chain that has one, among those that the figures show.
type Loop struct {
	// Column is that of bifurcation in which its directions differ most clearly, or "" if there is no loop.
	// Name is what a figure calls it.
	Column, Name string
	From, To     float64
}

func (r *Results) readLoop() error {
	column := func(name string) string { return givingWay(name, r.targets[min(1, len(r.targets)):]) }
	return r.Scan(tables.Hysteresis, func(row Row) {
		quantity := row.Text(column("loop_quantity"))
		if r.Loop.Column != "" || quantity == "" || !r.shown(row) {
			return
		}
		r.Loop = Loop{quantity, quantity, row.Number(column("loop_from")), row.Number(column("loop_to"))}
		for _, name := range r.Observables {
			if strings.TrimRight(quantity, "_") == name+"_mean" {
				r.Loop.Name = name
			}
		}
		for _, name := range r.Plan.Species() {
			if quantity == "mean_"+name {
				r.Loop.Name = "mean of " + name
			}
		}
	})
}
