package settle

// escape follows the largest State.Extent that a run has had, at each doubling of its steps. A
// solution may grow without bound and yet never overflow, since its steps shrink as it grows.
type escape struct {
	// peaks holds the value at the last few doublings, the latest last. That one is still rising.
	peaks [4]float64
	until float64
}

func (e *escape) note(steps, extent float64) {
	const last = len(e.peaks) - 1
	if steps > e.until {
		copy(e.peaks[:], e.peaks[1:])
		e.until = 2 * steps
	}
	e.peaks[last] = max(e.peaks[last], extent)
}

// rising reports whether the run has grown through each doubling.
func (e *escape) rising() bool {
	const growth = 1.2 // growth as the root of the time gives 1.4
	p := e.peaks
	return p[0] > 0 && p[1] > growth*p[0] && p[2] > growth*p[1]
}

// certain reports whether it is also far beyond the size of its start and of any steady state.
func (e *escape) certain(now float64, usual func() float64) bool {
	const beyond = 1e3
	return e.rising() && now > e.peaks[0] && now > beyond*max(usual(), 1)
}
