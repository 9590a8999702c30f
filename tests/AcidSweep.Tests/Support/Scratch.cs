using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using DuckDB.NET.Data;

namespace AcidSweep.Tests;

/// <summary>A temporary folder for one test, with the processes that it starts there.</summary>
public abstract class Scratch : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(25);
    private readonly List<Tool> tools = [];

    /// <summary>Ends a wait for something that will never happen. No test's outcome depends on it.</summary>
    public static TimeSpan HangTimeout { get; } = TimeSpan.FromMinutes(1);

    protected string Folder { get; } = Directory.CreateTempSubdirectory("acidsweep-").FullName;

    /// <summary>Waits for a condition, and fails with <paramref name="otherwise"/> if it never holds.</summary>
    public static void Until(Func<bool> condition, Func<string> otherwise)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            if (clock.Elapsed > HangTimeout)
            {
                Assert.Fail(otherwise());
            }

            Thread.Sleep(PollInterval);
        }
    }

    public void Dispose()
    {
        tools.ForEach(tool => tool.Dispose());
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>HOST:PORT, with a port that nothing listens on.</summary>
    protected static string FreeAddress(string host = "127.0.0.1")
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Parse(host), 0));
        return socket.LocalEndPoint.ToString();
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    /// <summary>Copies what a folder holds into this one.</summary>
    protected void CopyFolder(string source)
    {
        foreach (string file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
        {
            string copy = PathOf(Path.GetRelativePath(source, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy));
            File.Copy(file, copy);
        }
    }

    /// <summary>Writes JSON that is given with single quotes.</summary>
    protected void WriteStudy(string json, string name = "study.json") =>
        File.WriteAllText(PathOf(name), json.Replace('\'', '"'));

    /// <summary>The number of points that a run has committed.</summary>
    protected long Stored(string run) => File.Exists(PathOf($"{run}/run.json")) ? Results.Open(PathOf(run)).Done : 0;

    protected void UntilStored(string run, long points) =>
        Until(
            () => Stored(run) >= points,
            () => $"the run never stored {points}:\n{string.Concat(tools.Select(tool => tool.Errors))}"
        );

    protected string Export(string run, string table = "results") =>
        Start($"export {run} --table {table}").Exits(0).Output;

    /// <summary>
    /// The first row of DuckDB's answer. DuckDB is a reader that shares no code with the writer. A table is named as
    /// {run/table}.
    /// </summary>
    protected object[] Query(string sql)
    {
        using var connection = new DuckDBConnection("DataSource=:memory:");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = sql.Replace("{", $"read_parquet('{Folder}/").Replace("}", "/*.parquet')");
        using var reader = command.ExecuteReader();
        return reader.Read() ? [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)] : [];
    }

    /// <summary>Asserts that a table of two runs has rows, and the same ones in any order.</summary>
    protected void AssertSameRows(string one, string other, string table = "results")
    {
        string first = $"SELECT * FROM {{{one}/{table}}}";
        string second = $"SELECT * FROM {{{other}/{table}}}";
        Assert.Equal([true], Query($"SELECT count(*) > 0 FROM ({first})"));
        Assert.Equal([0L], Query($"SELECT count(*) FROM ({first} EXCEPT ALL {second})"));
        Assert.Equal([0L], Query($"SELECT count(*) FROM ({second} EXCEPT ALL {first})"));
    }

    /// <summary>Starts the program, with arguments that are split at spaces.</summary>
    private protected Tool Start(string arguments, params (string, string)[] environment) =>
        Start([Tool.Program, .. arguments.Split(' ')], environment);

    private protected Tool Start(string[] command, params (string, string)[] environment)
    {
        var tool = new Tool(Folder, command, environment);
        tools.Add(tool);
        return tool;
    }

    private protected Row[] Rows(string run) => [.. Results.Open(PathOf(run)).Rows().Select(row => new Row(row))];
}
