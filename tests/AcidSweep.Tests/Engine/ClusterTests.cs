using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using AcidSweep.Engine;

namespace AcidSweep.Tests;

/// <summary>Real processes on loopback. The slow faults are in scripts/cluster-faults.py.</summary>
public class ClusterTests : Scratch
{
    /// <summary>Points that wait for as long as the file "hold" is there, so that a fault always meets work in flight.</summary>
    private const string Held = """
        {'model': {'type': 'command', 'run': ['sh', 'model.sh'], 'outputs': ['y']}, 'parameters': {'x': {'from': 1, 'to': 60, 'step': 1}}}
        """;

    private const string Script = """
        while read -r line; do
          x=${line#*:}; x=${x%\}}
          while [ "$x" -gt 30 ] && [ -e hold ]; do sleep 0.05; done
          echo "{\"y\": $((x * x))}"
        done
        """;

    [Fact]
    public void Every_kind_gives_the_same_rows_on_a_cluster()
    {
        string address = FreeAddress();
        var worker = Start($"worker --join localhost:{address.Split(':')[1]} --workers 2")
            .Says("cannot reach the coordinator");
        WriteStudy(StudyOf("telegraph", "k_on=1 k_off=2", "'kind': 'simulate', 'duration': 1e6"), "large.json");
        (string Study, string Table)[] cases =
        [
            (Example("table.json"), null),
            (Example("bandwidth.json"), "steps"),
            (Example("phase-plane.json"), "field"),
            (Example("hawkes-acid.json"), null),
            (Example("filter.json"), "trace"),
            ("large.json", null),
        ];
        foreach (var (study, table) in cases)
        {
            Start($"run {study} --out local --overwrite").Exits(0);
            Start($"run {study} --out remote --overwrite --workers 0 --listen {address}").Exits(0);
            AssertSameRows("local", "remote");
            AssertSameRows("local", "remote", table ?? "results");
        }

        Assert.Contains("(127.0.0.1:", Start("status remote").Exits(0).Output);
        worker.Signal("TERM").Exits(130);
    }

    [Theory]
    [InlineData("127.0.0.1", "127.0.0.9")]
    [InlineData("127.0.0.9", "127.0.0.1")]
    public void A_run_survives_the_death_of_its_only_worker_and_of_its_coordinator(
        string coordinatorHost,
        string workerHost
    )
    {
        string address = Prepare(coordinatorHost);
        string run = $"run study.json --out out --workers 0 --listen {address}",
            work =
                $"worker --join {address} --listen {FreeAddress(workerHost)} --workers 2 --allow-commands --exit-when-done";
        Tool coordinator = Start(run),
            worker = Start(work);
        UntilStored("out", 1);
        worker.Signal("KILL");
        coordinator.Says("no workers are left");
        worker = Start(work).Says("joined");
        coordinator.Signal("KILL").Exits(137);
        File.Delete(PathOf("hold"));
        Start(run).Exits(0);
        worker.Exits(0);
        AssertEachIndexOnce();
    }

    [Fact]
    public void The_work_of_a_frozen_worker_goes_to_another_and_it_comes_back()
    {
        string address = Prepare("127.0.0.1"),
            work = $"worker --join {address} --workers 1 --allow-commands";
        Tool coordinator = Start($"run study.json --out out --workers 0 --listen {address}"),
            frozen = Start(work).Says("joined");
        Start(work).Says("joined");
        UntilStored("out", 1);
        frozen.Signal("STOP");
        coordinator.Says("was lost");
        frozen.Signal("CONT");
        Until(() => coordinator.Errors.Split("joined with").Length > 3, () => coordinator.Errors + frozen.Errors);
        File.Delete(PathOf("hold"));
        coordinator.Exits(0);
        AssertEachIndexOnce();
    }

    [Fact]
    public async Task Only_nodes_of_the_same_authority_and_version_get_in()
    {
        string address = Prepare("127.0.0.1"),
            work = $"worker --join {address} --workers 1 --join-timeout 1";
        Start("certs ours").Exits(0);
        Start("certs theirs").Exits(0);
        Start("certs ours").Exits(2);
        var coordinator = Start($"run study.json --out out --workers 0 --listen {address} --certs ours")
            .Says("listening");
        Start($"{work} --allow-commands", ("ACIDSWEEP_FAILURE_TIMEOUT", "1"))
            .Exits(3)
            .Says("did not let this worker in");
        Start($"{work} --allow-commands --certs theirs").Exits(2).Says("not from the authority");
        Start($"{work} --certs ours").Exits(2).Says("--allow-commands");
        var refusal = await Assert.ThrowsAsync<InputException>(() =>
            WorkerNode.RunAsync(
                new() { Join = address, Certs = PathOf("ours") },
                StudyLoader.BuiltIn.Parse,
                _ => { },
                default,
                "9.9.9"
            )
        );
        Assert.Contains("9.9.9", refusal.Message);
        coordinator.Says("incompatible version");

        // The coordinator's own check, which a well-behaved worker never gets as far as.
        Assert.True(await StaysConnected(address, Certificates.Load(PathOf("ours"), "worker").Own));
        Assert.False(await StaysConnected(address, Certificates.Load(PathOf("theirs"), "worker").Own));
        Assert.False(await StaysConnected(address, null));
        Assert.Equal(0, Stored("out"));
        File.Delete(PathOf("hold"));
        Start($"worker --join {address} --allow-commands --certs ours --exit-when-done").Exits(0);
        coordinator.Exits(0);
        AssertEachIndexOnce();
    }

    [Fact]
    public void Stray_bytes_and_a_second_coordinator_do_not_disturb_a_run()
    {
        string address = Prepare("127.0.0.1");
        var coordinator = Start($"run study.json --out out --workers 1 --listen {address}").Says("listening");
        var noise = new byte[5000];
        new Random(5).NextBytes(noise);
        foreach (byte[] bytes in new[] { noise, "GET / HTTP/1.0\r\n\r\n"u8.ToArray(), [4, 0, 0, 0, 1, 2, 3, 4] })
        {
            using var client = new TcpClient();
            client.Connect(IPEndPoint.Parse(address));
            client.GetStream().Write(bytes);
        }

        Start($"run study.json --out other --listen {address}").Exits(3).Says("already in use");
        Start("run study.json --out other --listen 0.0.0.0:0").Exits(2).Says("needs mutual TLS");
        Assert.False(Directory.Exists(PathOf("other")));
        Start($"worker --join {address} --allow-commands").Says("joined");
        File.Delete(PathOf("hold"));
        coordinator.Exits(0);
        AssertEachIndexOnce();
    }

    [Fact]
    public void Flags_override_variables_which_override_the_settings_file()
    {
        WriteStudy(StudyOf("telegraph", "k_on=1 k_off=2"));
        WriteStudy("{'Workers': 3}", "node.json");
        const string Run = "run study.json --dry-run --settings node.json";
        Assert.Contains("on 3 workers", Start(Run).Exits(0).Output);
        Assert.Contains("on 4 workers", Start(Run, ("ACIDSWEEP_WORKERS", "4")).Exits(0).Output);
        Assert.Contains("on 5 workers", Start(Run + " --workers 5", ("ACIDSWEEP_WORKERS", "4")).Exits(0).Output);
        WriteStudy("{\n'Wokers': 3}", "node.json");
        Start(Run).Exits(2).Says("line 2: unknown setting 'Wokers'; did you mean 'Workers'?");
    }

    private static async Task<bool> StaysConnected(string address, X509Certificate2 certificate)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPEndPoint.Parse(address));
        using var tls = new SslStream(
            client.GetStream(),
            false,
            (_, peer, _, _) => peer.Subject == "CN=acidsweep-coordinator",
            (_, _, _, _, _) => certificate
        );
        try
        {
            await tls.AuthenticateAsClientAsync("");
            return await tls.ReadAsync(new byte[1]).AsTask().WaitAsync(TimeSpan.FromSeconds(3)) > 0;
        }
        catch (Exception error)
            when (error is IOException or TimeoutException or System.Security.Authentication.AuthenticationException)
        {
            return error is TimeoutException;
        }
    }

    private string Prepare(string host)
    {
        WriteStudy(Held);
        File.WriteAllText(PathOf("model.sh"), Script);
        File.WriteAllText(PathOf("hold"), "");
        return FreeAddress(host);
    }

    private void AssertEachIndexOnce() =>
        Assert.Equal(
            [60L, 60L],
            Query(
                "SELECT count(*), count(DISTINCT index) FILTER (y = (index + 1) ^ 2 AND status = 'ok') FROM {out/results}"
            )
        );
}
