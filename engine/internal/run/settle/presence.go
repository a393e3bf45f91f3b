package settle

// presence follows whether a species is there, by its network mean.
type presence struct {
	lastSeen float64
	// longestAbsence is the longest that it has been gone and come back.
	longestAbsence float64
	absent         bool
}

func (p *presence) note(t float64, present bool) {
	if present {
		if p.absent {
			p.longestAbsence = max(p.longestAbsence, t-p.lastSeen)
		}
		p.lastSeen = t
	}
	p.absent = !present
}

// gone tells extinction from the trough of a violent cycle.
func (p *presence) gone(now float64) bool { return !p.absent || now-p.lastSeen >= 2*p.longestAbsence }
