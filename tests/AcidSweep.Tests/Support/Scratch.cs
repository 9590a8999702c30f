using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using DuckDB.NET.Data;

namespace AcidSweep.Tests;

/// <summary>The real program, as a process.</summary>
internal sealed class Tool : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder errors = new();
    private readonly Task<string> output;

    public Tool(string folder, string[] command, (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(environment, pair => start.Environment[pair.Name] = pair.Value);
        process = Process.Start(start);
        output = Task.Factory.StartNew(process.StandardOutput.ReadToEnd, TaskCreationOptions.LongRunning);
        Reader = Task.Factory.StartNew(ReadErrors, TaskCreationOptions.LongRunning);
    }

    public static string Program => Path.Combine(AppContext.BaseDirectory, "acidsweep");

    public string Output => output.GetAwaiter().GetResult();

    public string Errors
    {
        get
        {
            lock (errors)
            {
                return errors.ToString();
            }
        }
    }

    private Task Reader { get; }

    public Tool Exits(int code)
    {
        Assert.True(process.WaitForExit(120_000) && Reader.Wait(10_000), $"it did not end:\n{Errors}");
        Assert.True(process.ExitCode == code, $"exit code {process.ExitCode}, not {code}:\n{Errors}");
        Assert.DoesNotContain("   at ", Errors);
        return this;
    }

    public Tool Says(string text)
    {
        Scratch.Until(() => Reader.IsCompleted || Errors.Contains(text), () => $"it never said '{text}':\n{Errors}");
        Assert.True(Errors.Contains(text), $"it ended without saying '{text}':\n{Errors}");
        return this;
    }

    public Tool Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -s {name} {process.Id}"]);
        kill.WaitForExit();
        return this;
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        process.Dispose();
    }

    private void ReadErrors()
    {
        while (process.StandardError.ReadLine() is { } line)
        {
            lock (errors)
            {
                errors.AppendLine(line);
            }
        }
    }
}

/// <summary>A temporary folder for one test, with the processes that it starts there.</summary>
public abstract class Scratch : IDisposable
{
    private readonly List<Tool> tools = [];

    protected string Folder { get; } = Directory.CreateTempSubdirectory("acidsweep-").FullName;

    public static void Until(Func<bool> condition, Func<string> otherwise)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(25))
        {
            Assert.True(clock.Elapsed.TotalSeconds < 60, otherwise());
        }
    }

    public void Dispose()
    {
        tools.ForEach(tool => tool.Dispose());
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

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

    protected void WriteStudy(string json, string name = "study.json") =>
        File.WriteAllText(PathOf(name), json.Replace('\'', '"'));

    protected long Stored(string run) => File.Exists(PathOf($"{run}/run.json")) ? Results.Open(PathOf(run)).Done : 0;

    protected void UntilStored(string run, long points) =>
        Until(
            () => Stored(run) >= points,
            () => $"{points} points were never stored:\n{string.Concat(tools.Select(tool => tool.Errors))}"
        );

    protected string Export(string run, string table = "results") =>
        Start($"export {run} --table {table}").Exits(0).Output;

    /// <summary>Asks DuckDB, as a reader that shares no code with the writer. A table is named as {run/table}.</summary>
    protected object[] Query(string sql)
    {
        using var connection = new DuckDBConnection("DataSource=:memory:");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = sql.Replace("{", $"read_parquet('{Folder}/").Replace("}", "/*.parquet')");
        using var reader = command.ExecuteReader();
        return reader.Read() ? [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)] : [];
    }

    protected void AssertSameRows(string one, string other, string table = "results")
    {
        string a = $"SELECT * FROM {{{one}/{table}}}",
            b = $"SELECT * FROM {{{other}/{table}}}";
        Assert.Equal(
            [0L, 0L, true],
            Query(
                $"SELECT (SELECT count(*) FROM ({a} EXCEPT ALL {b})), (SELECT count(*) FROM ({b} EXCEPT ALL {a})), (SELECT count(*) > 0 FROM ({a}))"
            )
        );
    }

    private protected Tool Start(string arguments, params (string, string)[] environment) =>
        Start([Tool.Program, .. arguments.Split(' ')], environment);

    private protected Tool Start(string[] command, params (string, string)[] environment)
    {
        tools.Add(new(Folder, command, environment));
        return tools[^1];
    }

    private protected Row[] Rows(string run) => [.. Results.Open(PathOf(run)).Rows().Select(row => new Row(row))];
}
