package portable

import "unsafe"

const groupSize = 8

// group is as many values as one turn of a loop takes: all lanes of one node, or of several.
type group [groupSize]float64

// groups views values, whose number is a multiple of groupSize, as groups.
func groups(values []float64) []group {
	return unsafe.Slice((*group)(unsafe.Pointer(unsafe.SliceData(values))), len(values)/groupSize)
}

// flat is the inverse of groups.
func flat(g []group) []float64 { return unsafe.Slice(&g[0][0], len(g)*groupSize) }

// operand is a value over a block of nodes. One that is the same at every node has a single group, and no mask.
type operand struct {
	groups []group
	mask   int
}

const varying = -1

func (o operand) at(i int) *group { return &o.groups[i&o.mask] }

func fill(dst []float64, v float64) {
	for i := range dst {
		dst[i] = v
	}
}
