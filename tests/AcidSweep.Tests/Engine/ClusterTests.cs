using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using AcidSweep.Engine;
using Microsoft.Extensions.Time.Testing;

namespace AcidSweep.Tests;

/// <summary>Real processes on loopback. The slow faults are in scripts/cluster-faults.py.</summary>
public class ClusterTests : Scratch
{
    private const string HeldStudy = """
        {
          'model': {'type': 'command', 'run': ['sh', 'model.sh'], 'outputs': ['y'], 'timeout': 600},
          'parameters': {'x': {'from': 1, 'to': 60, 'step': 1}}
        }
        """;

    /// <summary>The later points wait while the file "hold" is there, so that a fault meets work in flight.</summary>
    private const string HeldScript = """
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
        AssertSameOnCluster(Example("table.json"));
        AssertSameOnCluster(Example("bandwidth.json"), "steps");
        AssertSameOnCluster(Example("phase-plane.json"), "field");
        AssertSameOnCluster(Example("hawkes-acid.json"));
        AssertSameOnCluster(Example("filter.json"), "trace");
        AssertSameOnCluster("large.json");

        Assert.Contains("(127.0.0.1:", Start("status remote").Exits(0).Output);
        worker.Signal("TERM").Exits(130);

        void AssertSameOnCluster(string study, params string[] furtherTables)
        {
            Start($"run {study} --out local --overwrite").Exits(0);
            Start($"run {study} --out remote --overwrite --workers 0 --listen {address}").Exits(0);
            foreach (string table in furtherTables.Prepend("results"))
            {
                AssertSameRows("local", "remote", table);
            }
        }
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
        string run = $"run study.json --out out --workers 0 --listen {address}";
        string listen = FreeAddress(workerHost);
        string work = $"worker --join {address} --listen {listen} --workers 2 --allow-commands --exit-when-done";
        var coordinator = Start(run);
        var worker = Start(work);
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
        string address = Prepare("127.0.0.1");
        string work = $"worker --join {address} --workers 1 --allow-commands";
        var coordinator = Start($"run study.json --out out --workers 0 --listen {address}");
        var frozen = Start(work).Says("joined");
        Start(work).Says("joined");
        UntilStored("out", 1);
        frozen.Signal("STOP");
        coordinator.Says("was lost");
        frozen.Signal("CONT");
        Until(() => coordinator.Errors.AsSpan().Count("joined with") >= 3, () => coordinator.Errors + frozen.Errors);
        File.Delete(PathOf("hold"));
        coordinator.Exits(0);
        AssertEachIndexOnce();
    }

    [Fact]
    public async Task Only_nodes_of_the_same_authority_and_version_get_in()
    {
        string address = Prepare("127.0.0.1");
        string work = $"worker --join {address} --workers 1 --join-timeout 1";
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

        var settings = new NodeSettings { Join = address, Certs = PathOf("ours") };
        string otherBuild = $"{Product.Version} (build 0123456789ab)";
        var otherVersion = WorkerNode.RunAsync(settings, StudyLoader.BuiltIn.Receive, new(), default, otherBuild);
        var refusal = await Assert.ThrowsAsync<InputException>(() => otherVersion);
        Assert.Contains(otherBuild, refusal.Message);
        coordinator.Says("incompatible version");

        // The coordinator's own check, which a well-behaved worker never gets as far as.
        Assert.True(await IsAnsweredAsync(address, Certificates.Load(PathOf("ours"), "worker").Own));
        Assert.False(await IsAnsweredAsync(address, Certificates.Load(PathOf("theirs"), "worker").Own));
        Assert.False(await IsAnsweredAsync(address, null));
        Assert.Equal(0, Stored("out"));

        File.Delete(PathOf("hold"));
        Start($"worker --join {address} --allow-commands --certs ours --exit-when-done").Exits(0);
        coordinator.Exits(0);
        AssertEachIndexOnce();
    }

    [Fact]
    public void Certificates_are_refused_once_they_have_expired()
    {
        var lastWeek = new FakeTimeProvider(DateTimeOffset.UtcNow.AddDays(-7));
        CertificateIssuer.Create(PathOf("lasting"), TimeSpan.FromDays(8), lastWeek);
        CertificateIssuer.Create(PathOf("expired"), TimeSpan.FromDays(6), lastWeek);

        Assert.Equal("CN=acidsweep-worker", Certificates.Load(PathOf("lasting"), "worker").Own.Subject);
        var refusal = Assert.Throws<InputException>(() => Certificates.Load(PathOf("expired"), "worker"));
        Assert.Contains("has expired", refusal.Message);
    }

    [Fact]
    public void Both_sides_log_to_standard_error_under_verbose()
    {
        string address = Prepare("127.0.0.1");
        File.Delete(PathOf("hold"));
        var worker = Start($"worker --join {address} --allow-commands --exit-when-done --verbose");
        var coordinator = Start($"run study.json --out out --workers 0 --listen {address} --verbose");

        coordinator.Exits(0).Says("debug AcidSweep.Engine.Gateway: ").Says("info Akka: ");
        worker.Exits(0).Says("debug AcidSweep.Engine.Uplink: received the study").Says("info Akka: ");
        Assert.Empty(coordinator.Output);
        Assert.Empty(worker.Output);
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

    /// <summary>
    /// Whether the coordinator answers Akka's greeting from a client with this certificate. It either answers or closes
    /// the connection, so nothing is concluded from a wait.
    /// </summary>
    private static async Task<bool> IsAnsweredAsync(string address, X509Certificate2 certificate)
    {
        using var client = new TcpClient(AddressFamily.InterNetwork);
        await client.ConnectAsync(IPEndPoint.Parse(address));
        using var tls = new SslStream(
            client.GetStream(),
            leaveInnerStreamOpen: false,
            (_, peer, _, _) => peer.Subject == "CN=acidsweep-coordinator",
            (_, _, _, _, _) => certificate
        );
        try
        {
            await tls.AuthenticateAsClientAsync("");
            await tls.WriteAsync(AkkaGreeting((IPEndPoint)client.Client.LocalEndPoint));
            return await tls.ReadAsync(new byte[1]).AsTask().WaitAsync(HangTimeout) > 0;
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            return false;
        }
    }

    /// <summary>The ASSOCIATE message that opens a connection of Akka.Remote, in Protocol Buffers.</summary>
    private static byte[] AkkaGreeting(IPEndPoint own)
    {
        const int Associate = 1;
        byte[] origin =
        [
            .. BytesField(1, Encoding.UTF8.GetBytes(ActorSystems.Name)),
            .. BytesField(2, Encoding.UTF8.GetBytes(own.Address.ToString())),
            .. NumberField(3, own.Port),
            .. BytesField(4, "akka.ssl.tcp"u8.ToArray()),
        ];
        byte[] handshake = BytesField(1, origin);
        byte[] instruction = [.. NumberField(1, Associate), .. BytesField(2, handshake)];
        byte[] message = BytesField(2, instruction);
        return [.. BitConverter.GetBytes(message.Length), .. message];

        // A field's key is its number times 8, plus 0 for a number or 2 for bytes.
        static byte[] NumberField(int number, int value) => [.. Varint(8 * number), .. Varint(value)];

        static byte[] BytesField(int number, byte[] bytes) =>
            [.. Varint((8 * number) + 2), .. Varint(bytes.Length), .. bytes];

        static byte[] Varint(int value) => value < 128 ? [(byte)value] : [(byte)(value | 128), .. Varint(value >> 7)];
    }

    /// <summary>Writes the study that is held half way, and returns an address for its coordinator.</summary>
    private string Prepare(string host)
    {
        WriteStudy(HeldStudy);
        File.WriteAllText(PathOf("model.sh"), HeldScript);
        File.WriteAllText(PathOf("hold"), "");
        return FreeAddress(host);
    }

    private void AssertEachIndexOnce()
    {
        const string IsRight = "y = (index + 1) ^ 2 AND status = 'ok'";
        var counts = Query($"SELECT count(*), count(DISTINCT index) FILTER ({IsRight}) FROM {{out/results}}");
        Assert.Equal([60L, 60L], counts);
    }
}
