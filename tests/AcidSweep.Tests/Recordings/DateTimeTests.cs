namespace AcidSweep.Tests;

/// <summary>Each pair of cells here is 476,724 seconds apart, unless a test says otherwise.</summary>
public class DateTimeTests
{
    [Theory]
    [InlineData("2021-03-04T10:15:07Z", "2021-03-09T22:40:31Z")]
    [InlineData("2021-03-04 10:15:07", "2021-03-09 22:40:31.000")]
    [InlineData("2021-03-04T11:15:07+01:00", "2021-03-09t17:10:31-0530")]
    [InlineData("2021/03/04 10:15:07 UTC", "2021/3/10 00:40:31 GMT+2")]
    [InlineData("2021-03-04 10:15:07,5", "2021-03-09 22:40:31,5")]
    [InlineData("10.03.2021 10:15:07", "15.03.2021 22:40:31")]
    [InlineData("3/10/2021 10:15:07 AM", "3/15/2021 10:40:31 PM")]
    [InlineData("2021-03-04 12:15:07 am", "2021-03-09 12:40:31 pm")]
    [InlineData("4 Mar 2021 10:15:07", "09-MAR-2021 22:40:31")]
    [InlineData("Thu, 04 Mar 2021 10:15:07 GMT", "March 9, 2021 22:40:31Z")]
    [InlineData("20210304101507", "20210309224031")]
    [InlineData("10:15:07", "142:40:31")]
    [InlineData("0 days 10:15:07.000000", "5 days, 22:40:31")]
    public void Date_times_count_from_the_earliest(string first, string second)
    {
        Assert.Equal([0, 476_724], Read.Times($"{first}\n{second}\n"));
        Assert.Equal([0, 476_724], Read.Times($"id;when;mag\n1;{second};3\n2;{first};4\n"));
    }

    [Theory]
    [InlineData("Date,Time,mag\n2021-03-04,23:15,3\n2021-03-05,01:45,4\n", "'unit': 'hours'", "0 2.5")]
    [InlineData("date time mag\n2021-03-04 23:15:00 3\n2021-03-05 01:45:00 4\n", "'unit': 'minutes'", "0 150")]
    [InlineData("date\n20210228\n20210301\n", "'unit': 'days'", "0 1")]
    [InlineData("04/03/2021\n05/03/2021\n", "'unit': 'days', 'dates': 'day-first'", "0 1")]
    [InlineData("04/03/21\n05/03/21\n", "'unit': 'days', 'dates': 'month-first'", "0 30")]
    [InlineData("2020-01-01\n2024-01-01\n", "'unit': 'years'", "0 4")]
    [InlineData("2021-03-04T10:15:07.000000001Z\n2021-03-04T10:15:07.000000004Z\n", "", "0 3E-09")]
    [InlineData("2021-03-28T01:30:00+01:00\n2021-03-28T03:30:00+02:00\n", "", "0 3600")]
    [InlineData(
        "2021-03-04\n2021-03-06\n2021-03-09\n",
        "'unit': 'days', 'window': ['2021-03-05', '2021-03-10 12:00']",
        "2 5"
    )]
    [InlineData("Date,Time\n2021-03-04 00:00:00,9:00:00\n2021-03-07 00:00:00,14:00:00\n", "'unit': 'hours'", "0 77")]
    [InlineData("0:00:50\n0:01:10\n0:02:00\n", "'window': ['0:00:00', '0:01:40']", "0 20")]
    [InlineData("date\n20210304\n20210306\n", "'unit': 'days', 'window': ['20210305', '20210410']", "2")]
    [InlineData("day,time\n1,9:00:00\n2,10:00:00\n", "'column': 'time'", "0 3600")]
    [InlineData("00:00:07\n00:01:00\n", "'intervals': true", "0 7 67")]
    public void Their_unit_and_order_are_as_the_study_says(string text, string keys, string times) =>
        Assert.Equal(times, string.Join(' ', Read.Times(text, keys)));

    [Theory]
    [InlineData(
        "04/03/2021\n05/03/2021\n",
        "line 1, column 1: the order of day and month in '04/03/2021' is ambiguous"
    )]
    [InlineData("time\n04.03.2021 10:15\n05.03.2021 10:15\n", "\"dates\": \"day-first\"")]
    [InlineData("21/03/04\n21/03/05\n", "the order of year, month and day")]
    [InlineData("13/03/2021\n03/14/2021\n", "line 2, column 1: '03/14/2021' has its day and month in another order")]
    [InlineData("2021-03-04T10:15:07Z\n2021-03-05T10:15:07\n", "do not both have a zone")]
    [InlineData("2021-03-04\n10:15:07\n2021-03-05\n", "do not both have a date")]
    [InlineData("2021-03-04\n2021-02-30\n2021-03-05\n", "line 2, column 1: '2021-02-30' is no valid date")]
    [InlineData("2021-02-30 10:00\n2021-03-04 10:00\n", "line 1")]
    [InlineData("time\n2021-03-04 10:15:07 IST\n", "a time is a number, or like 2021-03-04T10:15:07Z")]
    [InlineData("10:15\n10:16\n", "may be hours and minutes, or minutes and seconds")]
    [InlineData("day,time\n1,09:30:00\n2,10:15:00\n", "the column 'day' may hold a part of each time")]
    [InlineData("Date,Time,x\n3/14/2021,9:15:00,AM\n3/14/2021,10:15:00,PM\n", "the column 'x' may hold a part")]
    [InlineData("23:59:40\n23:59:50\n00:00:05\n00:00:09\n", "pass midnight need their dates")]
    public void What_is_doubtful_is_refused_by_name(string text, string message) =>
        Assert.Contains(message, Read.Refusal(text));

    [Theory]
    [InlineData("date,time\n20210304,0930\n20210305,1015\n", "the column 'date' may hold a part of each time")]
    [InlineData("date,hour\n2021-03-04,9\n2021-03-05,3\n", "the column 'hour' may hold a part of each time")]
    [InlineData("date\n202012\n202101\n", "not by a calendar")]
    public void What_may_be_misread_gets_a_note(string text, string note) =>
        Assert.Contains(note, Read.Notes(Read.Job(text)));

    [Fact]
    public void A_window_of_plain_numbers_could_count_from_midnight_or_from_the_first_time() =>
        Assert.Contains("write the window like that too", Read.Refusal("0:00:50\n0:01:10\n", "'window': [0, 100]"));

    [Fact]
    public void A_workbook_may_have_dates_and_times_of_day_in_two_columns()
    {
        var day = new DateTime(2021, 3, 4, 0, 0, 0, DateTimeKind.Unspecified);
        object[][] rows =
        [
            ["Date", "Time"],
            [day, DateTime.FromOADate(14.0 / 24)],
            [day.AddDays(3), DateTime.FromOADate(5.0 / 24)],
        ];
        Assert.Equal([0, 63], Read.Times(Read.Job(Workbooks.Of(("a", rows)), "'unit': 'hours'")));
    }

    [Fact]
    public void A_workbook_that_converted_only_some_dates_is_refused()
    {
        object[][] rows =
        [
            ["Date"],
            [new DateTime(2021, 1, 3, 0, 0, 0, DateTimeKind.Unspecified)],
            ["13/03/2021"],
        ];
        var refusal = Assert.Throws<InputException>(() => Read.Job(Workbooks.Of(("a", rows))));
        Assert.Contains("row 3, column 1 ('Date'): '13/03/2021' is stored as text among true dates", refusal.Message);
    }
}
