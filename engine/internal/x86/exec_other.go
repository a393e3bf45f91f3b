//go:build !(amd64 && unix)

package x86

import "errors"

const canExecute = false

func mapExecutable([]byte) ([]byte, error) {
	return nil, errors.New("generated x86 code does not run on this platform")
}

func unmap([]byte) {}

func call(*byte, *float64, *float64, *uint32, *float64, int) {
	panic("x86: no machine can exist on this platform")
}
