package ode

// Progress counts the latest steps that were too short for the clock.
type Progress int

// Stalls takes note of some steps, and of the length dt that the next is to have. It reports whether they have become
// too short to get anywhere, in a stretch of time of some span.
func (p *Progress) Stalls(dt float64, steps int, span float64) bool {
	const (
		// A step below this share of the span keeps only four digits when added to it. A sharp spike needs such steps
		// too, but it is over after some thousands, and they do not shrink for ever.
		tiny     = 1e-12
		patience = 1 << 16
		nothing  = tiny * tiny
	)
	*p += Progress(steps)
	if dt >= tiny*span {
		*p = 0
	}
	return *p > patience || !(dt >= nothing*span)
}
