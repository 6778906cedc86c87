package tracereader

import (
	"fmt"
	"strings"
	"testing"
)

func TestValuesOutweighNames(t *testing.T) {
	checkReadings(t, []reading{
		{name: "a status with its reason", text: "url,status,size\n/a,200 OK,5\n/b,404 Not Found,9\n", want: "/a 5"},
		{name: "a status under another name", text: "url,result,size\n/a,200,5\n/b,404,9\n", want: "/a 5 | /b 9", warning: "--columns key=1,size=3,status=2"},
		{name: "a status left unnamed", text: "/a,200,5\n/b,404,9\n", opts: Options{Columns: "key=1,size=3"}, want: "/a 5 | /b 9", warning: "status=2"},
		{name: "a method under another name", text: "url,how,size\n/a,GET,5\n/b,POST,9\n", want: "/a 5 | /b 9", warning: "--columns key=1,size=3,method=2"},
		{name: "numbers that are no statuses", text: "key,cost,size\na,100,5\nb,200,9\n", want: "a 5 | b 9"},
		{name: "the size of the request", text: "url,status,request_size\n/a,200,80\n", want: "/a", warning: "no column is known to be the size"},
		{name: "a time that is a duration", text: "date,time,key,size\n2024-03-01,0.3,a,5\n2024-03-02,0.1,a,5\n", want: "a 5 @2024-03-01T00:00:00 | a 5 @2024-03-02T00:00:00"},
		{name: "days without separators", text: "time,key\n20240301,a\n", want: "a @5622h18m21s", warning: "write them as 2024-03-01"},
		{name: "a scanner among the hosts", text: "host,path\na.example,/\nb.example,/\n192.0.2.1,/\n", want: "a.example/ | b.example/ | 192.0.2.1/", warning: "starts with the column"},
		{name: "rounded keys", text: "key,size\n1.23457E+15,5\n", want: "1.23457E+15 5", warning: "spreadsheet has rounded"},
		{name: "rounded keys alone", text: "7\n1.23457E+15\n", want: "7 | 1.23457E+15", warning: "spreadsheet has rounded"},
		{name: "a date is no key", text: "2024-03-01 10:00:00,17\n2024-03-01 10:00:01,18\n", err: "no header"},
		{name: "an operation is no key", text: "R 100\nW 200\n", err: "no header"},
		{name: "many unnamed columns", text: "a,1,b,2,c\n", err: `The columns are 1 "a", 2 "1", 3 "b", 4 "2", 5 "c"`},
	})
}

func TestDisorder(t *testing.T) {
	for name, c := range map[string]struct {
		time    func(row int) int
		warning string
	}{
		"newest first":     {func(row int) int { return 100 - row }, "start with the newest"},
		"sorted by key":    {func(row int) int { return row % 10 }, "far from the order"},
		"joined backwards": {func(row int) int { return (row + 50) % 100 }, "far from the order"},
		"slow responses":   {func(row int) int { return row + 5*(row%2) }, ""},
	} {
		text := "time,key\n"
		for row := range 100 {
			text += fmt.Sprintln(c.time(row), ",a")
		}
		loaded, err := Load(t.Context(), Options{Stdin: strings.NewReader(text)}, "-")
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(loaded.Info.Warnings, ""); !strings.Contains(got, c.warning) || c.warning == "" && got != "" {
			t.Errorf("%s: warned %q, want %q", name, got, c.warning)
		}
	}
}
