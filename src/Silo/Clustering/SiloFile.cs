using System.Diagnostics;
using System.Text.Json;
using HierCache.Silo.Commands;

namespace HierCache.Silo.Clustering;

/// <summary>
/// The list of one machine's silos, in a file in the user's data folder. Orleans' own local clustering keeps the list
/// in the first silo, whose death ends the cluster. Here any silo may die. Each holds a file lock while it lives, so
/// the next reader of the list sees its death at once.
/// </summary>
internal sealed class SiloFile(string clusterId)
{
    // The dashes stand for the marks in an address, before its port and before its generation.
    private const string LivenessLockPattern = "*-*-*.lock";

    private static readonly TimeSpan LockTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LockRetryDelay = TimeSpan.FromMilliseconds(5);

    public string Folder { get; init; } = FolderOf(clusterId);

    /// <summary>Is told when a damaged file has been replaced.</summary>
    public Action<string> Warn { get; init; } = Terminal.Warn;

    public bool Exists => File.Exists(TablePath);

    private string TablePath => Path.Combine(Folder, "silos.json");

    /// <summary>Where this user keeps the files of a cluster. It may not exist yet.</summary>
    public static string FolderOf(string clusterId) => Path.Combine(UserDataFolder(), "hiercache", clusterId);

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
        var path = Path.Combine(Folder, "table.lock");
        var waited = Stopwatch.StartNew();
        while (true)
        {
            if (TryLock(path) is { } tableLock)
                return tableLock;
            if (waited.Elapsed > LockTimeout)
                throw new TimeoutException($"another process holds the lock in {Folder}");
            await Task.Delay(LockRetryDelay);
        }
    }

    private SiloTable Load()
    {
        try
        {
            return Exists ? SiloTable.Parse(File.ReadAllBytes(TablePath)) : new SiloTable(0, []);
        }
        catch (JsonException error)
        {
            return ReplaceDamaged($"the list of silos in '{TablePath}' is damaged: {error.Message.TrimEnd('.')}");
        }
    }

    // Running silos would be missing from a new list, and the cluster would split.
    private SiloTable ReplaceDamaged(string damage)
    {
        if (Directory.EnumerateFiles(Folder, LivenessLockPattern).Any(IsLocked))
        {
            throw new IOException(
                $"{damage}. Stop every silo of the cluster '{clusterId}' and start them again, which makes a new list"
            );
        }

        var empty = new SiloTable(0, []);
        Save(empty);
        Warn($"{damage}. No silo is running, so an empty list has replaced it");
        return empty;
    }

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

    private bool IsRunning(SiloRow row) => IsLocked(LivenessLockPath(row.Address));

    private bool IsLocked(string path)
    {
        using var taken = TryLock(path);
        return taken is null;
    }

    private string LivenessLockPath(string address)
    {
        var name = string.Concat(address.Select(character => char.IsAsciiLetterOrDigit(character) ? character : '-'));
        return Path.Combine(Folder, name + ".lock");
    }

    // Null if the lock is held already.
    private FileStream? TryLock(string path)
    {
        Directory.CreateDirectory(Folder);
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
