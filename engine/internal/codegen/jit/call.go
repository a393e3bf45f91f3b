//go:build ((amd64 || arm64) && unix) || (amd64 && windows)

package jit

//go:noescape
func call(entry *byte, data, slots *float64, list *uint32, table *float64, times int)
