package jit

import "github.com/turingsweep/turingsweep/engine/internal/codegen/vec"

// node emits a pass's code for one node of the given class.
func (a *allocator) node(c class) {
	for i := 0; i < len(a.pass); i++ {
		in, v := &a.pass[i], vec.Value(i)
		a.locked = 0
		switch in.Op {
		case vec.Const, vec.Slot:
			a.declare(v, a.invariant(in))
		case vec.Load:
			a.declare(v, a.element(in))
		case vec.Other:
			a.declare(v, at(WalkArray, a.offset(in.Array, in.Index)))
		case vec.SetSlot:
			a.Store(a.invariant(in), a.register(in.Args[0]))
			a.retire(in)
		case vec.AddAt:
			sum := a.free()
			a.Load(sum, a.element(in))
			a.FuseIntoAddend(vec.MulAdd, sum, a.register(in.Args[0]), a.operand(in.Args[1]))
			a.Store(a.element(in), sum)
			a.retire(in)
		case vec.Table, vec.Weight:
			a.define(v, a.free())
			a.Broadcast(a.reg[v], at(TableRow, 8*in.Index))
		case vec.Outflow:
			a.define(v, a.free())
			a.loadWeight(a.reg[v], TableRow, 0)
		case vec.Neighbours:
			i += a.neighbours(i, c) - 1
		case vec.Store:
			a.Store(a.element(in), a.register(in.Args[0]))
			a.retire(in)
		case vec.AddTo, vec.MulAddTo, vec.MaxTo:
			a.accumulate(in)
		case vec.MulAdd, vec.MulSub, vec.NegMulAdd:
			a.define(v, a.fused(in))
		default:
			a.define(v, a.simple(in))
		}
	}
}

// neighbours sums, in one walk over the node's neighbours, the columns that
// the instructions from first on ask for. It returns how many it took.
func (a *allocator) neighbours(first int, c class) int {
	array := a.pass[first].Array
	var sums []columnSum
	scratch := 0
	if a.program.Weighting != vec.Unweighted {
		scratch = a.free()
	}
	for i := first; i < len(a.pass) && a.pass[i].Op == vec.Neighbours && a.pass[i].Array == array &&
		len(sums) < len(a.holder)-1; i++ {
		r := a.free()
		a.define(vec.Value(i), r)
		sums = append(sums, columnSum{r, a.pass[i].Index})
	}
	a.walk(c, array, sums, scratch)
	return len(sums)
}

// simple emits an operation whose result may go to any register, and returns that register.
func (a *allocator) simple(in *vec.Instr) int {
	x, y := in.Args[0], in.Args[1]
	if commutes := in.Op == vec.Add || in.Op == vec.Mul || in.Op == vec.And || in.Op == vec.Or || in.Op == vec.Xor; commutes && !a.inRegister(x) {
		x, y = y, x
	}
	first := a.register(x)
	var second Operand
	if in.Op.Arity() == 2 {
		second = a.operand(y)
	}
	a.retire(in)
	dst := a.free()
	if in.Op == vec.ShiftLeft || in.Op == vec.ShiftRight {
		a.Shift(in.Op, dst, first, in.Index)
	} else {
		a.Apply(in.Op, dst, first, second)
	}
	return dst
}

// fused emits a multiply-add, which overwrites one of its operands, and returns that register.
func (a *allocator) fused(in *vec.Instr) int {
	x, y, z := in.Args[0], in.Args[1], in.Args[2]
	if a.expendable(y) || !a.inRegister(x) {
		x, y = y, x
	}
	first := a.register(x)
	var dst int
	switch {
	case a.expendable(z):
		dst = a.register(z)
		a.FuseIntoAddend(in.Op, dst, first, a.operand(y))
	case a.expendable(x):
		dst = first
		a.FuseIntoFactor(in.Op, dst, a.register(y), a.operand(z))
	default:
		second, addend := a.operand(y), a.operand(z)
		dst = a.free()
		a.Load(dst, addend)
		a.FuseIntoAddend(in.Op, dst, first, second)
	}
	a.retire(in)
	return dst
}

func (a *allocator) accumulate(in *vec.Instr) {
	place := a.invariant(in)
	total, pinned := a.pinned[place]
	if !pinned {
		total = a.free()
		a.Load(total, place)
	}
	switch in.Op {
	case vec.AddTo:
		a.Apply(vec.Add, total, total, a.operand(in.Args[0]))
	case vec.MaxTo:
		a.Apply(vec.Max, total, total, a.operand(in.Args[0]))
	default:
		a.FuseIntoAddend(vec.MulAdd, total, a.register(in.Args[0]), a.operand(in.Args[1]))
	}
	if !pinned {
		a.Store(place, total)
	}
	a.retire(in)
}
