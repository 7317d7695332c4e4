package saved

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

// Digest returns a fingerprint of a result together with its loop. A document whose
// digest fits is as it was written, however it was laid out since. Any other must be
// proved again. A digest shows edits, not forgeries.
func Digest[Document any](doc Document) string {
	data, err := json.Marshal(doc)
	if err != nil {
		return "none" // the document cannot be saved either, and nothing loads as it
	}
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:16])
}

// DigestWithEdges is [Digest] for a document and its edges, which are too many to
// encode for that.
func DigestWithEdges[Document, E any](doc Document, edges []E, plain func(E) Edge) string {
	hash, buffer := sha256.New(), []byte(Digest(doc))
	for _, edge := range edges {
		e := plain(edge)
		for _, n := range [...]int{e.From, e.After, e.To, len(e.Witness)} {
			buffer = binary.AppendVarint(buffer, int64(n))
		}
		for _, x := range e.Witness {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(x+0)) // −0 as 0
		}
		if len(buffer) > 1<<14 {
			hash.Write(buffer)
			buffer = buffer[:0]
		}
	}
	hash.Write(buffer)
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// Foreign refuses a saved result, such as a "model", that its own loop contradicts.
func Foreign(result string, contradiction error) error {
	return badinput.Errorf("the saved %s does not belong to its loop, so one of them was edited: %w. Change the loop in its input file, and compute the %s again",
		result, contradiction, result)
}

// Weakened is the warning of a saved result that could not be proved again in full.
func Weakened(result string) string {
	return "the saved " + result + " could not be proved again in full for its loop, so it claims less than when it was saved"
}
