using System.Text;

namespace AcidSweep.Tests;

/// <summary>Which cells of a file are taken for the times of events.</summary>
public class RecordingFileTests : Scratch
{
    [Theory]
    [InlineData("0.5\n2\n1234\n")]
    [InlineData("Recording 7, left side\r\n# mode: 3\r\n0,5\r\n2\r\n1234\r\n\r\n")]
    [InlineData("2024-05-03\n0.5\n2\n1,234\n")]
    [InlineData("spike time\n0.5\n2\n1234\n")]
    [InlineData("\"\",\"x\"\n\"1\",0.5\n\"2\",2\n\"3\",1234\n")]
    [InlineData("trial;Time\n1;0,5\n1;2\n2;1234\n")]
    [InlineData(",0\n0,0.5\n1,2\n2,1234\n")]
    [InlineData("rownames,date\n1,0.5\n2,2\n3,1234\n")]
    [InlineData("Time (s),amp (mV)\n0.5,3\n2,4\n1234,5\n")]
    [InlineData("amp (mV)  t [ms]\n3  0.5\n4  2\n5  1234\n")]
    [InlineData("T (K)\tTIMESTAMP\n3\t0.5\n4\t2\n5\t1234\n")]
    [InlineData("amp|spikeTime_ms\n3|0.5\n4|2\n5|1234\n")]
    [InlineData("Spike times\n\namp,time\nmV,s\n3,0.5\n4,2\n5,1234\n")]
    [InlineData("id,time,mag\n,,-\n1,0.5,3\n2,2,4\n3,1234,5\n")]
    [InlineData("amp,time\n1,0.5\n4,2\n5,1234\n")]
    [InlineData("event_id,k,x\n17,1,0.5\n19,2,2\n40,3,1234\n")]
    [InlineData("date,x\n2021-03-04,0.5\n2021-03-04,2\n2021-03-04,1234\n")]
    [InlineData("time,mag,mag,\n0.5,3.1,\"1,5\",x\n2,,n/a\n1234\n")]
    [InlineData("time\tnote\n0.5\t5\" disk\n2\t3\" disk\n1234\t\n")]
    [InlineData("time,place\n0.5,Anza, California\n2,Hilo\n1234,\n")]
    [InlineData("left,0.5\nright,2\nleft,1234\n")]
    [InlineData("time;amp\n0.5;1,5\n2;3\n1234;4\n")]
    [InlineData("1234\n2\n0.5\n")]
    public void A_recording_as_people_save_it_is_read(string text) => Assert.Equal([0.5, 2, 1234], Read.Times(text));

    [Theory]
    [InlineData("0,5\n1,25\n2,75\n", "", "0.5 1.25 2.75")]
    [InlineData("time;amp\n1,125;0,5\n2,250;1\n", "", "1.125 2.25")]
    [InlineData("1,1614852900\n1,1614852907\n", "'column': 2", "1614852900 1614852907")]
    [InlineData("7,5\n3,6\n", "'column': 2", "5 6")]
    [InlineData("a,Time (s),time\n1,2,3\n4,5,6\n", "'column': 'Time (s)'", "2 5")]
    [InlineData("a,B c (s)\n1,2\n4,5\n", "'column': 'b_c'", "2 5")]
    [InlineData("time,unit\n1,3\n0.5,4\n2,3.0\n", "'where': {'unit': 3}", "1 2")]
    [InlineData(
        "time,unit,ok\n1,a,TRUE\nx,b,true\n2,c,true\n3,a,false\n",
        "'where': {'Unit': ['a', 'c'], 'ok': true}",
        "1 2"
    )]
    [InlineData("time,count\n0,0\n0.1,1\n0.2,0\n0.3,1\n", "'where': {'count': 1}", "0.1 0.3")]
    [InlineData("time,photons\n0.1,7\n0.5,3\n", "'column': 'time'", "0.1 0.5")]
    [InlineData("3\n1\n2\n", "'sort': true", "1 2 3")]
    [InlineData("3\n1\n2\n", "'intervals': true", "0 3 4 6")]
    [InlineData("k,ISI\n1,NA\n2,3\n3,1\n", "'intervals': true", "0 3 4")]
    [InlineData("0\n3\n1\n", "'intervals': true", "0 3 4")]
    [InlineData("3\n1\n2\n", "'intervals': true, 'window': [0, 9]", "3 4 6")]
    [InlineData("1\n2\n3\n4\n", "'window': [2, '6/2']", "2 3")]
    [InlineData("1614852900000000001\n1614852900000000002\n1614852900000000130\n", "", "0 1 129")]
    [InlineData("18446744073709551615\n18446744073709551610\n", "", "0 5")]
    [InlineData(
        "1614852900000000001\n1614852900000000009\n",
        "'window': [1614852900000000002, 1614852900000000010]",
        "8"
    )]
    [InlineData("1614852900000000001\n1614852900000000009\n", "'window': [1, 10]", "8")]
    public void Keys_say_what_only_the_owner_can_know(string text, string keys, string times) =>
        Assert.Equal(times, string.Join(' ', Read.Times(text, keys)));

    [Theory]
    [InlineData("0.5x\n2\n3\n", "line 1")]
    [InlineData("NaN\n2\n3\n", "line 1")]
    [InlineData("1\n2 3\n4\n", "line 2")]
    [InlineData("1\nend\n4\n", "line 2")]
    [InlineData("time\n#DIV/0!\n2\n4\n", "line 2")]
    [InlineData("#N/A\n2\n4\n", "line 1")]
    [InlineData("time\n1\n\"\"\n4\n", "line 3")]
    [InlineData("time,a\nN/A,N/A\n1,2\n", "line 2, column 1 ('time')")]
    [InlineData("time,a\n-,1\n1,2\n", "line 2, column 1 ('time')")]
    [InlineData("left,0.5x\nright,2\n", "line")]
    [InlineData("1\t0.5x\n1\t2\n1\t3\n", "line 1")]
    [InlineData("time,a\n0,5,3\n1,5,4\n", "the row has more cells")]
    [InlineData("a,time\nx,1\ny,2\nTotal,3\n", "line 4: the last row looks like a spreadsheet's total")]
    [InlineData("1\n3\n2\n4\n", "line 3, column 1: the time 2 is out of order: it comes after 3")]
    [InlineData("9\n7\n8\n3\n2\n", "line 3")]
    [InlineData("trial,time\n1,1\n1,2\n2,0.5\n", "if 'trial' divides the rows")]
    [InlineData("time\n", "no rows")]
    [InlineData("", "no rows")]
    [InlineData("-1e308\n1e308\n", "span more than")]
    public void No_time_is_dropped_silently(string text, string message) =>
        Assert.Contains(message, Read.Refusal(text));

    [Theory]
    [InlineData(
        "a,b\n1,2\n",
        "its columns are 'a', 'b'. Name it, as in \"events\": {\"file\": \"e.csv\", \"column\": \"a\"}"
    )]
    [InlineData("time,t\n1,2\n", "which column")]
    [InlineData("1,1614852900\n1,1614852907\n1,1614939300\n", "\"column\": 2")]
    [InlineData("Cell 4\n1,90\n1,250\n2,1100\n", "\"column\": 2")]
    [InlineData("1,100.5\n2,250.25\n", "\"column\": 2")]
    [InlineData("1 100\n1 250\n", "\"column\": 2")]
    [InlineData("1\t0.5\n2\t0.7\n", "\"column\": 2")]
    [InlineData("id\n1\n2\n3\n", "row numbers, ids and counts are none")]
    [InlineData("k,note\n1,a\n2,b\n3,c\n", "row numbers, ids and counts are none")]
    [InlineData("id,when\n1,soon\n2,later\n", "row numbers, ids and counts are none")]
    [InlineData("count\n0\n5\n12\n", "row numbers, ids and counts are none")]
    [InlineData("interval\n1\n5\n12\n", "\"intervals\": true")]
    [InlineData("time,count\n0.0,0\n0.1,5\n0.2,0\n0.3,12\n", "counts in bins")]
    [InlineData("date,cases\n2021-03-04,2\n2021-03-09,7\n", "counts in bins")]
    [InlineData("t,y\n0,3\n0.333,1\n0.667,4\n1,1\n1.333,5\n", "counts in bins")]
    [InlineData("time,spike\n0,0\n0.1,1\n0.2,0\n0.3,0\n0.4,1\n", "counts in bins")]
    [InlineData("time,spike\n0,False\n0.1,False\n0.2,True\n0.3,False\n0.4,True\n", "counts in bins")]
    [InlineData("time,spike\n0,0\n0.1,0\n0.2,\n0.3,1\n0.4,0\n", "counts in bins")]
    [InlineData("date,y\n2021-01-06,2\n2021-01-07,7\n2021-01-08,0\n2021-01-11,4\n2021-01-12,4\n", "counts in bins")]
    [InlineData("start,end\n0.5,0.7\n1.25,1.3\n", "\"column\": \"start\"")]
    [InlineData("time,ms\n10:00:00,100\n10:00:01,50\n", "the column 'ms' may hold a part of each time")]
    [InlineData("date,time,tz\n2021-03-13,10:00:00,+01:00\n2021-03-14,10:00:00,+02:00\n", "the column 'tz' may hold")]
    [InlineData("1.5 2 3\n1 2.5\n", "\"layout\": \"rows\"")]
    [InlineData("1.5 2 3\n", "\"layout\": \"rows\"")]
    public void What_is_not_plainly_the_time_is_not_taken_for_it(string text, string message) =>
        Assert.Contains(message, Read.Refusal(text));

    [Theory]
    [InlineData("'column': 'tmie'", "there is no column 'tmie'; its columns are 'time', 'unit'")]
    [InlineData("'column': 3", "there is no column '3'")]
    [InlineData("'where': {'unit': [3, 5]}", "no row has 5 in the column 'unit', which has '3', '4'")]
    [InlineData("'where': {'unit': 'u\u0308'}", "an accent is written apart from its letter")]
    [InlineData("'where': {'unit': 3, 'time': 2}", "no row meets all")]
    [InlineData("'unit': 'days'", "'unit' is for date-times")]
    [InlineData("'window': [5, 6]", "the times of e.csv are from 1 to 2")]
    [InlineData("'window': [2, 1]", "a later end")]
    [InlineData("'window': [2]", "a start and an end")]
    [InlineData("'window': [0, '2021-03-04']", "like the times in the file")]
    [InlineData("'intervals': true, 'sort': true", "cannot be sorted")]
    [InlineData("'layout': 'rows', 'column': 1", "no columns")]
    [InlineData("'sheet': 'a'", "is for a workbook")]
    [InlineData("'colum': 1", "did you mean 'column'?")]
    public void A_key_that_does_not_fit_the_file_is_refused(string keys, string message) =>
        Assert.Contains(message, Read.Refusal("time,unit\n1,3\n2,4\n", keys));

    [Theory]
    [InlineData("trial,time\n7,1\n3,0.5\n7,2\n", "'trial': 'trial'", "7: 1 2; 3: 0.5")]
    [InlineData("time;cell\n2;007\n1;007\n5;1.10\n", "'trial': 2", "007: 1 2; 1.10: 5")]
    [InlineData("k,gap\na,1\nb,2\na,3\n", "'trial': 'k', 'intervals': true", "a: 0 1 4; b: 0 2")]
    [InlineData("# two trains\n\n1.5 2 3\n\n0.5  4\n", "'layout': 'rows'", "0: 1.5 2 3; 1: 0.5 4")]
    [InlineData("Cell 4, left\r\n1,5 2 3\r\n0,5 4\r\n", "'layout': 'rows'", "0: 1.5 2 3; 1: 0.5 4")]
    [InlineData("1.5,2,3\n0.5,4,\n,,\n", "'layout': 'rows'", "0: 1.5 2 3; 1: 0.5 4")]
    [InlineData("[1.5, 2, 3]\n[]\n[0.5, 4]\n", "'layout': 'rows'", "0: 1.5 2 3; 2: 0.5 4")]
    [InlineData("first;1,5;2;3\nsecond;0,5;4;NaN\n", "'layout': 'rows'", "0: 1.5 2 3; 1: 0.5 4")]
    [InlineData(",0,1,2\n0,1.5,2,3\n1,0.5,4,\n", "'layout': 'rows'", "0: 1.5 2 3; 1: 0.5 4")]
    [InlineData("trial 1 1.5 2 3\ntrial 2 0.5 4\n", "'layout': 'rows'", "0: 1.5 2 3; 1: 0.5 4")]
    [InlineData("Trial 1: 1.5 2 3\nTrial 2: 0.5\n", "'layout': 'rows'", "0: 1.5 2 3; 1: 0.5")]
    [InlineData("cell,t1,t2\n3,1.5,2\n7,0.5,\n", "'layout': 'rows'", "0: 1.5 2; 1: 0.5")]
    public void Trials_come_from_a_column_or_from_lines(string text, string keys, string trials) =>
        Assert.Equal(trials, Read.Trials(Read.Job(text, keys)));

    [Fact]
    public void A_missing_label_is_no_trial() =>
        Assert.Contains(
            "line 3, column 1 ('k'): the cell is 'NA'",
            Read.Refusal("k,time\n1,1\nNA,2\n", "'trial': 'k'")
        );

    [Theory]
    [InlineData("0.5,1.25\n,\n2.75,4\n", "'layout': 'rows'", "line 2: a blank line is no trial")]
    [InlineData("cell a\ncell b,0.5,1.25\ncell c,2\n", "'layout': 'rows'", "line 1: this is taken for a title")]
    [InlineData("time,volts\n0,0.3\n0.1,0.7\n0.2,0.1\n0.3,0.2\n0.4,0.9\n", "", "evenly spaced")]
    [InlineData("time,note\n0.5,\"\n1,x\n2,\"\n3,y\n", "", "line 2: a quoted cell goes on over further lines")]
    [InlineData("date,time\n20210313,101500\n20210313,110001\n", "", "if they are times of day")]
    public void What_may_have_been_meant_otherwise_gets_a_note(string text, string keys, string note) =>
        Assert.Contains(note, Read.Notes(Read.Job(text, keys)));

    [Theory]
    [InlineData("1 2 3\n4 x 6\n", "line 2, column 2: 'x' is not a finite number")]
    [InlineData("1 2\n3 4\nend of file\n", "line 3, column 1: 'end' is not a finite number")]
    [InlineData("1,,3\n4,5,6\n", "line 1, column 2: the cell is empty")]
    [InlineData("1 3 2 4\n", "line 1, column 3: the time 2 is out of order")]
    [InlineData("0,1,2\n2.5,3.7,4.2\n", "line 1: this line numbers the columns")]
    [InlineData("mouse,t1,t2\n3,10.5,11\n7,12,14\n", "the column 'mouse' is not named like 't2'")]
    [InlineData("trial,contrast,t1,t2\n1,0.5,10,11\n2,1,12,14\n", "the column 'contrast' is not named like 't2'")]
    [InlineData("1 5.5\n2 7.5\n3 4.5\n", "begins with its own number")]
    public void A_fault_in_a_line_of_times_has_its_place(string text, string message) =>
        Assert.Contains(message, Read.Refusal(text, "'layout': 'rows'"));

    [Fact]
    public void Each_file_of_a_list_is_a_trial_and_all_count_from_the_earliest()
    {
        (string, byte[])[] files =
        [
            TextFile("a", "2021-03-06\n2021-03-07"),
            TextFile("b", ""),
            TextFile("c", "date\n2021-03-04"),
        ];
        var job = Parse(Read.StudyOfEvents("{'file': ['a', 'b', 'c'], 'unit': 'days'}"), files);
        Assert.Equal("0: 2 3; 2: 0", Read.Trials(job));
        Assert.Contains("read 3 events in 3 trials (1 empty)", Read.Notes(job));
        Assert.Equal("0: 0", Read.Trials(Parse(Read.StudyOfEvents("['c']"), files)));
        Assert.Contains("listed twice", Refusal(Read.StudyOfEvents("['a', 'a']"), files));
        Assert.Contains("in different ways", Refusal(Read.StudyOfEvents("['a', 'd']"), [.. files, TextFile("d", "1")]));
    }

    [Fact]
    public void A_run_says_what_it_read()
    {
        File.WriteAllText(PathOf("e.csv"), "trial,Time (s)\n1,9\n1,2\n1,2\n2,4\n2,0.5\n");
        WriteStudy(Read.StudyOfEvents("{'file': 'e.csv', 'trial': 'trial', 'window': [0, 5]}"));
        Start("run study.json")
            .Exits(0)
            .Says("read in reverse")
            .Says(
                "e.csv: read 4 events in 2 trials from the column 'Time (s)', spanning 0.5 to 4, with 1 tie; "
                    + "the window from 0 to 5 leaves out 1"
            );
    }

    [Fact]
    public void Parquet_may_have_timestamps_large_ticks_and_any_other_column()
    {
        const string Table =
            "SELECT * FROM (VALUES (1, TIMESTAMP '2021-03-04 10:15:00', 1614852900000000001, [1], NULL), "
            + "(2, TIMESTAMP '2021-03-04 10:15:07.25', 1614852900000000004, [2, 3], 0.5)) "
            + "t(id, stamp, tick, list, mag)";
        Query($"COPY ({Table}) TO '{PathOf("e.parquet")}'");
        byte[] file = File.ReadAllBytes(PathOf("e.parquet"));
        Assert.Equal([0, 7.25], Read.Times(Read.Job(file)));
        Assert.Equal([0, 3], Read.Times(Read.Job(file, "'column': 'tick'")));
    }

    [Fact]
    public void A_workbook_has_titles_units_and_dates_as_any_table()
    {
        var start = new DateTime(2021, 3, 4, 10, 15, 0, DateTimeKind.Unspecified);
        object[][] rows =
        [
            [null, "Cell 4"],
            [],
            [null, "When", "x", "note"],
            [null, "UTC", "s"],
            [null, start, 1.125, "a\nb"],
            [null, start.AddSeconds(7.25), 2.25],
        ];
        byte[] file = Workbooks.Of(
            (
                "About",
                [
                    ["Nothing here"],
                ]
            ),
            ("Data", rows),
            (
                "More",
                [
                    [1],
                    ["#N/A"],
                    [3],
                ]
            )
        );
        Assert.Equal([0, 7.25], Read.Times(Read.Job(file)));
        Assert.Equal([1.125, 2.25], Read.Times(Read.Job(file, "'column': 'x'")));
        Assert.Contains("read the sheet 'Data'; \"sheet\" chooses another (About, More)", Read.Notes(Read.Job(file)));
        Assert.Contains(
            "sheet 'More', row 2",
            Assert.Throws<InputException>(() => Read.Job(file, "'sheet': 'more'")).Message
        );
        Assert.Contains(
            "unknown sheet 'Dat'",
            Assert.Throws<InputException>(() => Read.Job(file, "'sheet': 'Dat'")).Message
        );
    }

    [Fact]
    public void A_formula_that_was_never_calculated_is_no_blank_row()
    {
        byte[] file = Workbooks.Of(
            (
                "a",
                [
                    [1],
                    ["=A1+1"],
                    [3],
                ]
            )
        );
        Assert.Contains("row 2", Assert.Throws<InputException>(() => Read.Job(file)).Message);
    }

    [Fact]
    public void The_encoding_of_labels_can_be_named()
    {
        byte[] file = CodePagesEncodingProvider.Instance.GetEncoding(1251).GetBytes("опыт;time\nпервый;1\n");
        Assert.Equal([1], Read.Times(Read.Job(file)));
        Assert.Equal("первый: 1", Read.Trials(Read.Job(file, "'trial': 'опыт', 'encoding': 'windows-1251'")));
        Assert.Contains("\"encoding\"", Assert.Throws<InputException>(() => Read.Job(file, "'trial': 1")).Message);
        Assert.Contains("\"encoding\"", Assert.Throws<InputException>(() => Read.Job(file, "'trial': 'опыт'")).Message);
    }
}
