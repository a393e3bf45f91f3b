// Package lanes packs tasks into the lanes of vector batches, and steps them together on one core.
//
// A task decides only from its own lane. To keep lanes sampling together, one may
// stand still with a step of zero, which changes no bit.
package lanes

import (
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// Lane is a task's place in a batch. The task may read and set its own values there, but not its step.
type Lane struct {
	Batch   *kernel.Batch
	Stepper ode.Stepper
	Index   int
	// Backend is the batch's, for a task that compiles one of its own.
	Backend kernel.Backend
}

// Stretch is the steps that a task takes before it next looks at its state.
type Stretch struct {
	Step   float64
	Choice ode.Choice
	// Steps is up to LongestStretch. Left counts down from it, as they are taken. With no
	// steps, the task has work of its own: Proceed is called again, and does a slice of that.
	Steps, Left int
}

// LongestStretch bounds Stretch.Steps.
const LongestStretch = 256

// Task is work for one lane.
type Task interface {
	// Network and Needs say what batch it needs. Its needs may grow when it sets a stretch.
	Network() *graph.Network
	Needs() ode.Needs
	// Watched lists groups of vectors over the nodes, whose energy it samples. Tasks that share a vector share its memory.
	Watched() [][][]float64

	// Enter loads the task into a lane: at its start, or from the lane that it had.
	Enter(Lane)
	// Stretch returns where the task keeps its next stretch. The pool changes only Left.
	Stretch() *Stretch
	// Observe is called at the end of a stretch, after Batch.Observe. If it has given its lane a weight
	// for Batch.Accumulate, it returns true, and room for the energy in each group of Watched.
	Observe() (energies []float64, weighed bool)
	// Proceed follows, once those are filled in. It sets the next stretch, or reports that the task is done.
	Proceed() (done bool)
	// Drop frees what an unfinished task holds.
	Drop()
}
