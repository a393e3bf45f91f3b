package finding

import (
	"fmt"
	"math"
)

// Wave is the pattern of a run on a line.
type Wave struct {
	Run int64
	// Speed is NaN if the pattern neither stands nor travels steadily.
	Wavelength, Speed float64
}

// Label implements Finding.
func (Wave) Label() string { return labelWave }

func (w Wave) statements() []statement {
	motion := fmt.Sprintf("travels at speed %.4g", w.Speed)
	if w.Speed == 0 {
		motion = "stands"
	} else if math.IsNaN(w.Speed) {
		motion = "neither stands nor travels steadily"
	}
	return []statement{say("in run %d the pattern has wavelength %.4g, and %s", w.Run, w.Wavelength, motion)}
}

// Loop says where the directions of a hysteresis chain differ, and where its pattern first appears and first disappears.
type Loop struct {
	Parameter string
	// Each end lies between the last value before the change and the first after it. Both are NaN if there is none.
	Appears, Disappears [2]float64
	Gap                 Gap
}

// Gap is where the way back differs from the way out.
type Gap struct {
	// From and To are the lowest and highest such values of the parameter, or NaN.
	From, To float64
	// Quantity is the column that differs most clearly, or "". It does so At a value, where it is Forward and Back.
	Quantity          string
	At, Forward, Back float64
	// Compared counts the values at which both runs are ok, and Skipped the others. Both are 0 if nothing is known.
	Compared, Skipped int
}

// Cover widens the range to include a value.
func (g *Gap) Cover(parameter float64) {
	if math.IsNaN(g.From) {
		g.From, g.To = parameter, parameter
	}
	g.From = min(g.From, parameter)
	g.To = max(g.To, parameter)
}

func (g Gap) statements(parameter string) (all []statement) {
	where := fmt.Sprintf("from %s = %.7g to %.7g", parameter, g.From, g.To)
	if g.From == g.To {
		where = fmt.Sprintf("at %s = %.7g", parameter, g.From)
	}
	switch {
	case g.Quantity != "":
		all = append(all, say("the two directions differ %s; at %.7g, %s is %.4g on the way out and %.4g on the way back",
			where, g.At, g.Quantity, g.Forward, g.Back))
	case g.Compared > 0:
		all = append(all, say("the two directions agree within their errors, so no loop is seen"))
	}
	if g.Skipped > 0 {
		all = append(all, say("the directions could not be compared at %d of %d values, where a run is not ok",
			g.Skipped, g.Skipped+g.Compared))
	}
	return all
}

// Label implements Finding.
func (Loop) Label() string { return labelHysteresis }

func (l Loop) statements() []statement {
	end := func(verb string, between [2]float64) string {
		if math.IsNaN(between[0]) {
			return "never " + verb
		}
		return fmt.Sprintf("%s between %s = %.7g and %.7g", verb, l.Parameter, between[0], between[1])
	}
	ofGap := l.Gap.statements(l.Parameter)
	if ofGap != nil && math.IsNaN(l.Appears[0]) && math.IsNaN(l.Disappears[0]) {
		return ofGap
	}
	ofPattern := say("the pattern %s, and %s", end("appears", l.Appears), end("disappears", l.Disappears))
	if math.IsNaN(l.Appears[0]) && math.IsNaN(l.Disappears[0]) { // it may be there throughout
		ofPattern = say("no pattern is seen to appear or to disappear")
	}
	return append([]statement{ofPattern}, ofGap...)
}
