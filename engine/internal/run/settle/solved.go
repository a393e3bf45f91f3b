package settle

// Solved reports whether the run ended on a fixed point or cycle that was solved for.
func (v *Verdict) Solved() bool { return v.solved }

// ClosingOnCycle reports whether the run is in its last few periods, on a cycle that was solved for.
func (r *Rule) ClosingOnCycle() bool { return r.phase == closing && r.settled.Oscillating }
