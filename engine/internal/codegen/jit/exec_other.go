//go:build !(((amd64 || arm64) && unix) || (amd64 && windows))

package jit

import "errors"

func mapExecutable([]byte) ([]byte, error) {
	return nil, errors.New("generated code does not run on this platform")
}

func unmap([]byte) {}

func call(*byte, *float64, *float64, *uint32, *float64, int) {
	panic("jit: no machine can exist on this platform")
}
