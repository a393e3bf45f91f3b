package jit

import "github.com/turingsweep/turingsweep/engine/internal/codegen/vec"

// Pointer names a general-purpose register by what it holds.
type Pointer int

// The pointers. The first five are set by the caller.
const (
	DataStart  Pointer = iota // spilled values lie below
	SlotStart                 // slots, then constants
	ListStart                 // see classify
	TableStart                // or the weights, in a routine that walks
	TimesLeft
	NodeData
	ListCursor
	TableRow
	NodesLeft
	WalkCursor
	WalkLeft
	WalkWeight
	WalkArray
	Neighbour // only as an Operand's base, after Target.FindNeighbour
)

// Operand is a vector register, or memory at so many bytes from a pointer.
type Operand struct {
	Memory   bool
	Register int
	Base     Pointer
	Offset   int
}

func direct(register int) Operand         { return Operand{Register: register} }
func at(base Pointer, offset int) Operand { return Operand{Memory: true, Base: base, Offset: offset} }

// Target writes the machine code of one instruction set.
type Target interface {
	// Code returns what has been written.
	Code() []byte
	// Registers returns how many vector registers may be used.
	Registers() int

	Load(dst int, src Operand)
	Store(dst Operand, src int)
	// Broadcast loads one number into every lane.
	Broadcast(dst int, src Operand)
	// Apply sets dst to op(a, b), for an operation of one argument or two.
	Apply(op vec.Op, dst, a int, b Operand)
	// Shift sets dst to a, with each lane's bits shifted.
	Shift(op vec.Op, dst, a, count int)
	// FuseIntoAddend sets dst to op(a, b, dst).
	FuseIntoAddend(op vec.Op, dst, a int, b Operand)
	// FuseIntoFactor sets dst to op(dst, b, c).
	FuseIntoFactor(op vec.Op, dst, b int, c Operand)

	// Point sets dst to base + offset.
	Point(dst, base Pointer, offset int)
	// Add sets dst to dst + src.
	Add(dst, src Pointer)
	Set(dst Pointer, value int)
	// Read loads an entry of the list.
	Read(dst Pointer, entry Operand)
	// FindNeighbour makes Neighbour stand for WalkArray plus an entry of the list.
	FindNeighbour(entry Operand)
	// Repeat runs body as many times as the counter says, which must be once or more.
	Repeat(counter Pointer, body func())
	Return()
}

// Shuffler is a Target that can also move values between lanes.
type Shuffler interface {
	Target
	// Lanes returns the length of the vectors in the instructions that follow, and SetLanes changes it to a lesser power of two or back.
	Lanes() int
	SetLanes(lanes int)

	// Enter starts a routine.
	Enter()
	// Exchange swaps the odd runs of so many lanes in a with the even runs in b, and leaves the new a in dst.
	// For runs of one, (a0 a1 a2 a3) and (b0 b1 b2 b3) become (a0 b0 a2 b2) and (a1 b1 a3 b3). Unless both is set, b is left alone.
	Exchange(run, dst, a, b int, both bool)
	// Join sets the upper half of dst to the lower half of src.
	Join(dst, src int)
	// FindNeighbours is FindNeighbour, and keeps the next entry in WalkCursor for NextNeighbour.
	FindNeighbours(entry Operand)
	NextNeighbour()
	// Call runs the code from a place in Code up to its Leave.
	Call(start int)
	Leave()
}
