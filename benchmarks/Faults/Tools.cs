namespace HierCache.Benchmarks.Faults;

internal static class Tools
{
    /// <summary>Names those that are not on the PATH.</summary>
    public static bool AreInstalled(params string[] tools)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        var missing = tools.Where(tool => !folders.Any(folder => File.Exists(Path.Combine(folder, tool)))).ToList();
        if (missing.Count > 0)
            Console.Error.WriteLine($"This benchmark needs these on the PATH: {string.Join(", ", missing)}.");
        return missing.Count == 0;
    }
}
