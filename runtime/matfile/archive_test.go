package matfile

import (
	"strings"
	"testing"
)

var (
	mainMatrix = text("MM real general / 2 2 1 / 1 2 5")
	sideMatrix = text("MA real general / 1 1 / 9")
)

const mainListing = "2x2 0,1=5"

// mainMatrix in bzip2, which Go cannot write.
const mainBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x49\x05\x17\x81\x00\x00\x05\xdd\x80\x00\x10\x42\x00\x32\x00\x00\x02\x2e" +
	"\xaf\x94\x40\x20\x00\x48\x8a\x7e\x89\x92\x7a\x9e\xa0\x69\xfa\x50\x84\x19\x03\x46\x99\x19\xf1\xdc\x22\x8b\x6b\xeb" +
	"\x33\x2a\x00\x48\x6b\x7a\x25\x72\xf2\x35\x05\xfe\x7d\xb4\x8c\x68\xda\x8c\x52\x1d\x64\x26\x10\x2e\xe4\x8a\x70\xa1" +
	"\x20\x92\x0a\x2f\x02"

var archiveExamples = []example{
	{name: "gzip", content: gzipped(mainMatrix), want: mainListing},
	{name: "gzip members", content: gzipped(mainMatrix[:20]) + gzipped("") + gzipped(mainMatrix[20:]), want: mainListing},
	{name: "gzip with padding", content: gzipped(tarred("m.mtx", mainMatrix)) + strings.Repeat("\x00", 5000), want: mainListing},
	{name: "zstd", content: zstded(mainMatrix), want: mainListing},
	{name: "bzip2", content: mainBzip2, want: mainListing},
	{name: "gzipped npz", content: gzipped(npzExamples[1].content), want: npzExamples[1].want},
	{name: "collection", content: gzipped(tarred("m/m_b.mtx", sideMatrix, "m/m.mtx", mainMatrix, "m/m_x.mtx", sideMatrix)), want: mainListing},
	{name: "main name ends in _b", content: tarred("m_b/m_b_b.mtx", sideMatrix, "m_b/m_b.mtx", mainMatrix), want: mainListing},
	{name: "no folder", content: tarred("m_b.mtx", "damaged", "m_x.mtx", sideMatrix, "m.mtx", mainMatrix), want: mainListing},
	{name: "zip with clutter", content: zipped("README", "1 2", "__MACOSX/._m.mtx", "\x00", "m.mtx.gz", gzipped(mainMatrix)), want: mainListing},
}

var archiveErrors = []example{
	{name: "two matrices", content: tarred("a.mtx", mainMatrix, "b.mtx", mainMatrix), err: `f: the archive holds more than one matrix ("a.mtx", "b.mtx")`},
	{name: "no matrix", content: zipped("README.md", "hello"), err: "f: the archive holds no matrix file"},
	{name: "bad member", content: tarred("m/m_b.mtx", sideMatrix, "m/m.mtx", text("MM real general / 1 1 1 / 1 1 x")), err: `f(m/m.mtx):3: the value "x"`},
	{name: "too deep", content: gzipped(gzipped(gzipped(gzipped(gzipped(mainMatrix))))), err: "f: there are more than 4 layers"},
	{name: "rubbish after gzip", content: gzipped(mainMatrix) + "some other text", err: "f:4: the gzip data is damaged"},
	{name: "xz", content: "\xfd7zXZ\x00\x00", err: "f: this is xz data"},
	{name: "spreadsheet", content: zipped("[Content_Types].xml", "<Types/>"), err: "f: this is a spreadsheet"},
	{name: "zstd window of 2 GiB", content: "\x28\xb5\x2f\xfd\x00\xa8\x09\x00\x001", err: "f: the zstd data is damaged, or needs a window past"},
}

func TestArchives(t *testing.T)      { runExamples(t, archiveExamples) }
func TestArchiveErrors(t *testing.T) { runExamples(t, archiveErrors) }

// An edge list does not say how long it is, so only the layer around it can
// tell that a part is missing or changed.
func TestDamageNeverGivesAnotherMatrix(t *testing.T) {
	if testing.Short() {
		t.Skip("reads thousands of archives")
	}
	edges := text("i j / 0 1 / 1 2 / 2 3 / 3 4 / 4 5 / 5 0")
	for name, whole := range map[string]string{
		"gzip": gzipped(edges), "zstd": zstded(edges), "bzip2": mainBzip2, "zip": zipped("e.csv", edges),
		"tar.gz": gzipped(tarred("e.csv", edges)), "npz": npzExamples[0].content,
	} {
		want := outcome(t, whole, Options{})
		if want == "" {
			t.Fatalf("%s does not load", name)
		}
		const magic = 10
		for p := magic; p < len(whole); p++ {
			if outcome(t, whole[:p], Options{}) != "" {
				t.Errorf("%s loads when cut to %d of %d bytes", name, p, len(whole))
			}
			changed := []byte(whole)
			changed[p] ^= 1
			if got := outcome(t, string(changed), Options{}); got != "" && got != want {
				t.Errorf("%s gives another matrix when byte %d changes", name, p)
			}
		}
	}
}
