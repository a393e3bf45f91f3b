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

// Loop says where the pattern of a hysteresis chain first appears and first disappears.
type Loop struct {
	Parameter string
	// Each end lies between the last value before the change and the first after it. Both are NaN if there is none.
	Appears, Disappears [2]float64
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
	return []statement{say("the pattern %s, and %s", end("appears", l.Appears), end("disappears", l.Disappears))}
}
