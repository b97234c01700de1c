namespace HierCache.Tests.Support;

/// <summary>What a test needs from the machine. Without it the test is skipped, or in CI fails.</summary>
internal static class Needs
{
    public static void That(bool present, string what)
    {
        var isCi = Environment.GetEnvironmentVariable("CI") == "true";
        if (isCi)
            Assert.True(present, $"CI must provide {what}");
        Assert.SkipUnless(present, $"it needs {what}");
    }

    /// <summary>The full path of the first of these programs that is on the PATH.</summary>
    public static string Program(params string[] names)
    {
        var folders = Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator);
        var candidates = names.SelectMany(name => folders.Select(folder => Path.Combine(folder, name)));
        var found = candidates.FirstOrDefault(File.Exists);
        That(found is not null, $"{names[0]} on the PATH");
        return found;
    }
}
