package settle

// Solved reports whether the run ended on a fixed point or cycle that was solved for.
func (v *Verdict) Solved() bool { return v.solved }
