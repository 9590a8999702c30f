namespace AcidSweep;

/// <summary>How this machine takes part in a run.</summary>
public sealed class NodeSettings
{
    /// <summary>Each worker is a thread, so a larger number is taken for a mistake.</summary>
    internal const int MaxWorkers = 4096;

    /// <summary>The number of workers here. The default is every core.</summary>
    public int? Workers { get; set; }

    /// <summary>HOST:PORT to listen on. A run without it opens no port; a worker picks a free one.</summary>
    public string? Listen { get; set; }

    /// <summary>HOST:PORT by which others reach this node, if that is not <see cref="Listen"/>.</summary>
    public string? Advertise { get; set; }

    /// <summary>For a worker: the coordinator's HOST:PORT.</summary>
    public string? Join { get; set; }

    /// <summary>
    /// A folder with ca.pem, and coordinator.pem and .key or worker.pem and .key. It turns on mutual TLS.
    /// </summary>
    public string? Certs { get; set; }

    /// <summary>Allows listening beyond loopback without TLS.</summary>
    public bool Insecure { get; set; }

    /// <summary>For a worker: allows studies that run programs.</summary>
    public bool AllowCommands { get; set; }

    /// <summary>For a worker: ends with the first run that finishes, instead of waiting for the next.</summary>
    public bool ExitWhenDone { get; set; }

    /// <summary>The seconds of silence after which a node is suspected to be dead.</summary>
    public double FailureTimeout { get; set; } = 4;

    /// <summary>
    /// For a worker: the seconds after which it gives up waiting for a coordinator. The default is never.
    /// </summary>
    public double? JoinTimeout { get; set; }

    /// <summary>The number of workers to start.</summary>
    /// <exception cref="InputException">It is below <paramref name="least"/>, or too large.</exception>
    internal int Threads(int least)
    {
        int count = Workers ?? Environment.ProcessorCount;
        if (count < least || count > MaxWorkers)
        {
            string hint = count == 0 && Join is null ? "; 0 needs --listen" : "";
            throw new InputException($"the number of workers must be from {least} to {MaxWorkers}, not {count}{hint}");
        }

        return count;
    }
}
