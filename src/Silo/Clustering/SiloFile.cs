using System.Diagnostics;
using System.Text.Json;

namespace HierCache.Silo.Clustering;

/// <summary>
/// The list of one machine's silos, in a file in the user's data folder. Orleans' own local clustering keeps the list
/// in the first silo, whose death ends the cluster. Here any silo may die. Each holds a file lock while it lives, so
/// the next reader of the list sees its death at once.
/// </summary>
internal sealed class SiloFile(string clusterId)
{
    private static readonly TimeSpan LockTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LockRetryDelay = TimeSpan.FromMilliseconds(5);

    private readonly string _folder = Path.Combine(UserDataFolder(), "hiercache", clusterId);

    public bool Exists => File.Exists(TablePath);

    private string TablePath => Path.Combine(_folder, "silos.json");

    /// <summary>The silo counts as alive until this is closed, which the end of its process does too.</summary>
    public FileStream TakeLivenessLock(string address) =>
        TryLock(LivenessLockPath(address))
        ?? throw new IOException($"a silo with the address {address} is running already");

    /// <summary>Like an update, it first records the silos that have died.</summary>
    public Task<SiloTable> ReadAsync() => UpdateAsync(table => table);

    /// <summary>Applies the update under a lock that all processes share, and stores the new table.</summary>
    public async Task<SiloTable> UpdateAsync(Func<SiloTable, SiloTable> update)
    {
        using var tableLock = await LockTableAsync();
        var stored = Load();
        var current = ClearIfAllGone(MarkDeadSilos(stored));
        var updated = update(current);
        if (!ReferenceEquals(updated, stored))
            Save(updated);
        return updated;
    }

    private static string UserDataFolder()
    {
        var folder = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        return string.IsNullOrEmpty(folder) ? Path.GetTempPath() : folder;
    }

    private async Task<FileStream> LockTableAsync()
    {
        var path = Path.Combine(_folder, "table.lock");
        var waited = Stopwatch.StartNew();
        while (true)
        {
            if (TryLock(path) is { } tableLock)
                return tableLock;
            if (waited.Elapsed > LockTimeout)
                throw new TimeoutException($"another process holds the lock in {_folder}");
            await Task.Delay(LockRetryDelay);
        }
    }

    private SiloTable Load() =>
        Exists ? JsonSerializer.Deserialize<SiloTable>(File.ReadAllBytes(TablePath))! : new SiloTable(0, []);

    // By a rename, so that a process that dies while it writes leaves the old table whole.
    private void Save(SiloTable table)
    {
        var temporaryPath = TablePath + ".new";
        File.WriteAllBytes(temporaryPath, JsonSerializer.SerializeToUtf8Bytes(table));
        File.Move(temporaryPath, TablePath, overwrite: true);
    }

    private SiloTable MarkDeadSilos(SiloTable table)
    {
        var newlyDead = table.Rows.FindAll(row => row.Status != SiloStatus.Dead && !IsRunning(row));
        if (newlyDead.Count == 0)
            return table;

        var rows = table.Rows.ConvertAll(row => newlyDead.Contains(row) ? MarkDead(row) : row);
        return new SiloTable(table.Version + 1, rows);

        static SiloRow MarkDead(SiloRow row) => row with { Status = SiloStatus.Dead, Version = row.Version + 1 };
    }

    // The rows of dead silos matter only to silos that are still running.
    private SiloTable ClearIfAllGone(SiloTable table)
    {
        if (table.Rows.Count == 0 || table.Rows.Exists(IsRunning))
            return table;

        foreach (var row in table.Rows)
            File.Delete(LivenessLockPath(row.Address));
        return new SiloTable(table.Version + 1, []);
    }

    private bool IsRunning(SiloRow row)
    {
        using var taken = TryLock(LivenessLockPath(row.Address));
        return taken is null;
    }

    private string LivenessLockPath(string address)
    {
        var name = string.Concat(address.Select(character => char.IsAsciiLetterOrDigit(character) ? character : '-'));
        return Path.Combine(_folder, name + ".lock");
    }

    // Null if the lock is held already.
    private FileStream? TryLock(string path)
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
