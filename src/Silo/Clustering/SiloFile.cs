using System.Text.Json;

namespace HierCache.Silo.Clustering;

internal sealed record SiloRow(
    string Address,
    SiloStatus Status,
    int GatewayPort,
    string Name,
    DateTime Started,
    DateTime Alive,
    Dictionary<string, DateTime> Suspectors,
    int Version
);

internal sealed record SiloTable(int Version, List<SiloRow> Rows);

/// <summary>
/// The list of one machine's silos, in a file of the user's. Orleans' own local clustering keeps the list in the first
/// silo, whose death ends the cluster. Here each silo holds a lock while it lives, so any of them may die, and is seen to at once.
/// </summary>
internal sealed class SiloFile(string clusterId)
{
    private readonly string _folder = Path.Combine(
        Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        )
            is { Length: > 0 } own
            ? own
            : Path.GetTempPath(),
        "hiercache",
        clusterId
    );

    private string TablePath => Path.Combine(_folder, "silos.json");

    public bool Exists => File.Exists(TablePath);

    /// <summary>The silo counts as alive until this is closed, which its process's end does too.</summary>
    public FileStream HoldAlive(string address) =>
        Lock(LockPath(address)) ?? throw new IOException($"a silo with the address {address} is running already");

    /// <summary>Runs the step alone among the machine's processes, and stores the table that it returns.</summary>
    public async Task<SiloTable> ChangeAsync(Func<SiloTable, SiloTable> change)
    {
        FileStream? turn;
        for (
            var waited = System.Diagnostics.Stopwatch.StartNew();
            (turn = Lock(Path.Combine(_folder, "table.lock"))) is null;
            await Task.Delay(5)
        )
        {
            if (waited.Elapsed.TotalSeconds > 5)
                throw new TimeoutException($"another process holds the lock in {_folder}");
        }

        using (turn)
        {
            var before = Exists
                ? JsonSerializer.Deserialize<SiloTable>(File.ReadAllBytes(TablePath))!
                : new SiloTable(0, []);
            var after = change(MarkDead(before));
            if (!ReferenceEquals(after, before))
            {
                File.WriteAllBytes(TablePath + ".new", JsonSerializer.SerializeToUtf8Bytes(after));
                File.Move(TablePath + ".new", TablePath, overwrite: true);
            }

            return after;
        }
    }

    private SiloTable MarkDead(SiloTable table)
    {
        var dead = table.Rows.FindAll(row => row.Status != SiloStatus.Dead && !IsHeld(row.Address));
        if (dead.Count > 0)
            table = new SiloTable(
                table.Version + 1,
                table.Rows.ConvertAll(row =>
                    dead.Contains(row) ? row with { Status = SiloStatus.Dead, Version = row.Version + 1 } : row
                )
            );

        // With nobody alive, nobody needs the past.
        if (table.Rows.Count == 0 || table.Rows.Exists(row => IsHeld(row.Address)))
            return table;
        table.Rows.ForEach(row => File.Delete(LockPath(row.Address)));
        return new SiloTable(table.Version + 1, []);
    }

    private bool IsHeld(string address)
    {
        using var free = Lock(LockPath(address));
        return free is null;
    }

    private string LockPath(string address) =>
        Path.Combine(
            _folder,
            string.Concat(address.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-')) + ".lock"
        );

    private FileStream? Lock(string path)
    {
        Directory.CreateDirectory(_folder);
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            return null;
        }
    }
}
