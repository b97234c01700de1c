namespace HierCache.Tests.Support;

/// <summary>What a test needs from the machine. Without it the test is skipped, or in CI fails.</summary>
internal static class Needs
{
    public static void That(bool present, string what)
    {
        Assert.False(!present && Environment.GetEnvironmentVariable("CI") == "true", $"CI must provide {what}");
        Assert.SkipUnless(present, $"it needs {what}");
    }

    public static string Program(params string[] names)
    {
        var found = names
            .SelectMany(name =>
                Environment
                    .GetEnvironmentVariable("PATH")
                    .Split(Path.PathSeparator)
                    .Select(folder => Path.Combine(folder, name))
            )
            .FirstOrDefault(File.Exists);
        That(found is not null, $"{names[0]} on the PATH");
        return found;
    }
}
