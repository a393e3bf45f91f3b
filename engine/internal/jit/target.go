package jit

import "github.com/turingsweep/turingsweep/engine/internal/vec"

// Pointer names a general-purpose register by what it holds.
type Pointer int

// The pointers. The first five are set by the caller.
const (
	DataStart  Pointer = iota
	SlotStart          // slots, then constants; spilled values lie below
	ListStart          // see classify
	TableStart         // or the weights, in a routine that walks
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
