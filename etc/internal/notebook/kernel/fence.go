package kernel

import (
	"encoding/binary"
	"math/bits"
)

const (
	// readAhead is twice what the kernel's decoder buffers beyond a message.
	readAhead = 8 << 10
	// firstFenceType lies far above the numbers that gob gives to real types.
	firstFenceType = 1 << 30
)

// fence returns a gob message, longer than size, that defines a type nobody uses.
//
// The kernel decodes and publishes one message after another, and passes over a
// definition without any output. So once a fence that is longer than the pipe and
// the kernel's buffer together has been written, the message before it is published.
// Each fence needs its own serial number, since no type may be defined twice.
func fence(serial, size int) []byte {
	const nextField, fieldAfterNext, endOfStruct = 1, 2, 0
	const boolType = 1
	id := firstFenceType + uint64(serial)

	// Signed numbers are doubled, and negative ones then complemented.
	body := appendUint(nil, 2*id-1)                           // −id announces a definition
	body = append(body, fieldAfterNext, nextField, nextField) // wireType.SliceT.CommonType.Name
	body = append(appendUint(body, uint64(size)), make([]byte, size)...)
	body = append(appendUint(append(body, nextField), 2*id), endOfStruct) // CommonType.Id
	body = append(body, nextField, 2*boolType, endOfStruct, endOfStruct)  // SliceT.Elem
	return append(appendUint(nil, uint64(len(body))), body...)
}

// appendUint writes x as gob does: in one byte, or as the negated count of its
// bytes and then those, the highest first.
func appendUint(to []byte, x uint64) []byte {
	if x < 0x80 {
		return append(to, byte(x))
	}
	count := (bits.Len64(x) + 7) / 8
	return append(append(to, byte(-count)), binary.BigEndian.AppendUint64(nil, x)[8-count:]...)
}
