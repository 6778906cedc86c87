package capture

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// A transcript is all that a reader said, one item a line.
type transcript struct{ strings.Builder }

func (t *transcript) Add(key []byte, r packed.Request) {
	line := fmt.Sprintf("%s %q %d", [...]string{"get", "set", "delete", "miss"}[r.Op], key, r.Size)
	if r.TTL != 0 {
		line += " " + time.Duration(r.TTL).String()
	}
	fmt.Fprintln(t, strings.TrimSpace(line+" "+r.Served.String()))
}
func (t *transcript) Skip(reason string)  { fmt.Fprintln(t, "skip:", reason) }
func (t *transcript) Warn(message string) { fmt.Fprintln(t, "warning:", message) }

func transcribe(newReader func(Sink) Reader, text string) string {
	out := new(transcript)
	reader := newReader(out)
	for line := range strings.Lines(text) {
		if err := reader.Line([]byte(strings.TrimSpace(line))); err != nil {
			fmt.Fprintln(out, "error:", err)
		}
	}
	reader.Close()
	return strings.TrimSpace(out.String())
}

// monitor spells commands as MONITOR does, one a second. One may start with its database and a colon.
func monitor(commands string) (text string) {
	for i, command := range strings.Split(commands, "; ") {
		database := "0"
		if command[1] == ':' {
			database, command = command[:1], command[2:]
		}
		text += fmt.Sprintf("%d.000000 [%s [::1]:5000] \"%s\"\n", 1000+i, database, strings.ReplaceAll(command, " ", `" "`))
	}
	return text
}

func TestRedisCommands(t *testing.T) {
	for commands, want := range map[string]string{
		`GET a; set a xyz; MGET a b; DEL a; GET a`:                `miss "a" 0; set "a" 3; get "a" 3; miss "b" 0; delete "a" 3; miss "a" 3`,
		`SET a x ex 2; GET a; GET a`:                              `set "a" 1 2s; get "a" 1 1s; miss "a" 1`,
		`SETEX a 9 x; PSETEX b 500 x; SET c x PXAT 1002250`:       `set "a" 1 9s; set "b" 1 500ms; set "c" 1 250ms`,
		`SET a x EX 9; SET a yy KEEPTTL; APPEND a z; SET a x GET`: `set "a" 1 9s; set "a" 2 8s; set "a" 3 7s; get "a" 3 6s; set "a" 1`,
		`SETNX a x; SET a yy NX; DEL a; SET a x XX`:               `set "a" 1; skip: a condition stops the write; delete "a" 1; skip: a condition stops the write`,
		`MSET a x b yy; MSETNX c x a x; INCR n`:                   `set "a" 1; set "b" 2; skip: a condition stops the write; set "n" 1`,
		`SET a x; EXPIRE a 9; EXPIRE a 1 GT; PERSIST a`:           `set "a" 1; set "a" 1 9s; skip: a TTL is not changed; set "a" 1`,
		`SET a x; EXPIRE a -1; SET b x EX 999999999999999999`:     `set "a" 1; delete "a" 1; set "b" 1`,
		`SET a x; GETEX a EX 5; GETDEL a; GETSET a yy`:            `set "a" 1; get "a" 1; set "a" 1 5s; get "a" 1 4s; delete "a" 1; miss "a" 1; set "a" 2`,
		`SET a x; 1:SET a x; SET [db1]a x; FLUSHDB; FLUSHALL`:     `set "a" 1; set "[db1]a" 1; set "[db0][db1]a" 1; delete "[db0][db1]a" 1; delete "a" 1; delete "[db1]a" 1`,
		`SET \x00\xff\"\\ \n\\\x41\"; GET ex\a\\x41`:              `set "\x00\xff\"\\" 4; miss "ex\a\\x41" 0`,
		`SET EX EX; PING`: `set "EX" 2; skip: command reads and writes no value`,
	} {
		if got := strings.ReplaceAll(transcribe(NewRedis, monitor(commands)), "\n", "; "); got != want {
			t.Errorf("%s\n got %s\nwant %s", commands, got, want)
		}
	}
}

func TestRedisSaysWhatItCannotUseAndShowsNoValue(t *testing.T) {
	got := transcribe(NewRedis, "OK\n"+monitor("HSET h f secret; hset h f secret; AUTH secret; SETEX secret; GET a; GET a; GET a")+
		"1009.000000 [0 lua] \"SET\" \"a\" \"secret\nsecret\n")
	for _, want := range []string{"skip: unknown command HSET", "left out: HSET (2)", "SETEX has too few", "ends inside quotes", "not a line of MONITOR", "2 of 3 reads repeat"} {
		if !strings.Contains(got, want) || strings.Contains(got, "secret") {
			t.Errorf("want %q and no value in:\n%s", want, got)
		}
	}
}

func TestMemcachedEvents(t *testing.T) {
	got := transcribe(NewMemcached, `OK
ts=10.0 gid=1 type=item_get key=a%2F%00 status=not_found clsid=0 cfd=1 size=0
ts=10.0 gid=2 type=item_get key=a%2F%00 status=not_found clsid=0 cfd=1 size=0
ts=10.0 gid=4 type=item_get key=warm status=found clsid=1 cfd=2 size=7
ts=10.0 gid=3 type=item_store key=a%2F%00 status=stored cmd=set ttl=9 clsid=1 cfd=1 size=5
ts=11.5 gid=5 type=item_get key=a%2F%00 status=found clsid=1 cfd=1 size=5
ts=12.0 gid=6 type=eviction key=a%2F%00 fetch=yes ttl=7 la=1 clsid=1 size=5
ts=13.0 gid=7 type=item_get key=a%2F%00 status=not_found clsid=0 cfd=1 size=0
ts=18.500000 gid=8 type=item_get key=a%2F%00 status=not_found clsid=0 cfd=1 size=0
skipped=1200
ts=19.0 gid=9 type=item_get key=warm status=found clsid=1 cfd=2 size=7
ts=19.0 gid=10 type=item_store key=warm status=not_stored cmd=add ttl=0 clsid=1 cfd=2 size=1
ts=19.0 gid=11 type=item_get key=warm status=found clsid=1 cfd=2 size=7
ts=19.0 gid=12 type=item_store key=warm status=stored cmd=append ttl=0 clsid=1 cfd=2 size=2
ts=19.0 gid=13 type=item_get key=warm status=found clsid=1 cfd=2 size=9
ts=19.0 gid=14 type=deleted key=warm cmd=delete clsid=1 size=9
ts=19.0 gid=15 type=item_get key=warm status=not_found clsid=0 cfd=2 size=0
ts=19.0 gid=16 type=item_get key=wa`)
	want := `skip: event is no read or write
skip: store was refused
error: ` + errNoSize.Error() + `
miss "a/\x00" 0 miss
get "warm" 7 hit
set "a/\x00" 5 9s
get "a/\x00" 5 7.999995s hit
get "a/\x00" 5 6s miss
miss "a/\x00" 5 miss
set "warm" 9
delete "warm" 9
miss "warm" 9 miss
warning: memcached skipped 1,200 lines`
	if !strings.HasPrefix(got, want) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := transcribe(NewMemcached, "ts=1.0 gid=1 type=item_get key=a status=found clsid=1 cfd=1 size=1"); !strings.Contains(got, "watch fetchers mutations") {
		t.Errorf("a capture without stores gave\n%s", got)
	}
}

func TestAStoreThatIsTooLargeLogsItsLookupAfterItself(t *testing.T) {
	got := transcribe(NewMemcached, `ts=1.0 gid=1 type=item_get key=a status=not_found clsid=0 cfd=12 size=0
ts=1.1 gid=2 type=item_store key=a status=too_large cmd=set ttl=0 clsid=12 cfd=1211738784 size=0
ts=1.1 gid=3 type=item_get key=a status=not_found clsid=0 cfd=12 size=0
ts=2.0 gid=4 type=item_get key=a status=not_found clsid=0 cfd=12 size=0`)
	if want := "skip: store was too large\nmiss \"a\" 0 bypass\nmiss \"a\" 0 miss"; strings.TrimSpace(got) != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func FuzzReaders(f *testing.F) {
	f.Add(monitor(`SET a\x00 x EX 2 NX; GETEX a PXAT 5; MSET a b c; EXPIRE a 1 LT; 1:FLUSHDB`))
	f.Add("ts=1.0 gid=1 type=item_get key=%41 status=found cfd=1 size=1\nts=1.0 gid=2 type=item_store key=A status=stored cmd=append ttl=5 cfd=1 size=1\nskipped=1")
	f.Fuzz(func(t *testing.T, text string) {
		for _, newReader := range []func(Sink) Reader{NewRedis, NewMemcached} {
			reader := newReader(soundRequests{t})
			for line := range strings.Lines(text) {
				_ = reader.Line([]byte(line)) // Most lines are bad.
			}
			reader.Close()
		}
	})
}

type soundRequests struct{ *testing.T }

func (s soundRequests) Add(key []byte, r packed.Request) {
	if len(key) == 0 || r.Size < 0 || r.Size > packed.MaxSize || r.TTL < 0 {
		s.Errorf("%q: %+v", key, r)
	}
}
func (soundRequests) Skip(string) {}
func (soundRequests) Warn(string) {}
