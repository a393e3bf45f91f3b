package spec

// These phrases are part of the stored format: the engine writes them into a message, and other parts recognise a
// cause by them. Shards of released versions hold them, so one may be added, and none changed.
const (
	// BranchIsFull ends a branch that would go on.
	BranchIsFull = "it has reached max_points"
	// BranchStartsAtRepeated marks a branch beside which there may be others.
	BranchStartsAtRepeated = "it starts at an eigenvalue that is repeated"
	// SteadyStatesFormFamily opens the remark on a model whose steady states are not isolated.
	SteadyStatesFormFamily = "the steady states form a continuous family"
)
