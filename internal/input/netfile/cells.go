package netfile

import "iter"

// cells is a column's texts. They are packed in blocks, which take half the memory of strings and let the file's text go.
type cells struct {
	blocks []cellBlock
	count  int
}

type cellBlock struct {
	text []byte
	ends []uint32
}

const cellsPerBlock = 1024

// add appends a cell.
func (c *cells) add(cell string) {
	if c.count%cellsPerBlock == 0 {
		c.blocks = append(c.blocks[:c.count/cellsPerBlock], cellBlock{})
	}
	b, at := &c.blocks[c.count/cellsPerBlock], c.count%cellsPerBlock
	b.text = append(b.text[:b.start(at)], cell...)
	b.ends, c.count = append(b.ends[:at], uint32(len(b.text))), c.count+1
}

func (b *cellBlock) start(at int) uint32 {
	if at == 0 {
		return 0
	}
	return b.ends[at-1]
}

// setLast makes a cell the last, at a position. Any before it that were never given are empty.
func (c *cells) setLast(position int, cell string) {
	for c.count = min(c.count, position); c.count < position; {
		c.add("")
	}
	c.add(cell)
}

// at returns a cell, or "" past the end.
func (c *cells) at(position int) string {
	if position >= c.count {
		return ""
	}
	b, at := &c.blocks[position/cellsPerBlock], position%cellsPerBlock
	return string(b.text[b.start(at):b.ends[at]])
}

func (c *cells) all() iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := 0; i < c.count && yield(c.at(i)); {
			i++
		}
	}
}

func (c *cells) any(test func(string) bool) bool {
	for cell := range c.all() {
		if test(cell) {
			return true
		}
	}
	return false
}
