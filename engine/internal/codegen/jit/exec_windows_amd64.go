package jit

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/windows"
)

// mapExecutable copies code into pages that are never writable and executable at once.
func mapExecutable(code []byte) ([]byte, error) {
	size := uintptr(len(code))
	address, err := windows.VirtualAlloc(0, size, windows.MEM_COMMIT|windows.MEM_RESERVE, windows.PAGE_READWRITE)
	if err != nil {
		return nil, fmt.Errorf("mapping memory for code: %w", err)
	}
	pages := unsafe.Slice(*(**byte)(unsafe.Pointer(&address)), size) // they lie outside Go's heap, and never move
	copy(pages, code)
	if err := windows.VirtualProtect(address, size, windows.PAGE_EXECUTE_READ, new(uint32)); err != nil {
		unmap(pages)
		return nil, fmt.Errorf("the system refuses executable memory: %w", err)
	}
	return pages, nil
}

// unmap can fail only for pages that are not mapped, and then there is nothing to free.
func unmap(pages []byte) {
	_ = windows.VirtualFree(uintptr(unsafe.Pointer(unsafe.SliceData(pages))), 0, windows.MEM_RELEASE)
}
