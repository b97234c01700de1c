using System.CommandLine;
using HierCache.Client.Clusters;
using HierCache.Silo.Commands;

namespace HierCache.Tests.Client;

public sealed class ReplayHintTests
{
    private const string Password = "   # with the password in HIERCACHE_REDIS_PASSWORD";

    [Theory]
    [InlineData("", "localhost")]
    [InlineData("--cluster-id blue", "localhost --cluster-id blue")]
    [InlineData("--cluster redis://127.0.0.1:1/2", "redis://127.0.0.1:1/2")]
    [InlineData("--cluster redis://hush@127.0.0.1:1", "redis://127.0.0.1:1" + Password)]
    [InlineData("--cluster redis://:hush@127.0.0.1:1", "redis://127.0.0.1:1" + Password)]
    [InlineData("--cluster rediss://ann:hush@[::1]:1/2", "'rediss://ann:@[::1]:1/2'" + Password)]
    public void It_names_the_cluster_without_its_password(string options, string expected) =>
        Assert.Equal(
            $"hiercache run --cluster {expected}",
            HintFor(options.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        );

    [Fact]
    public void It_names_the_TLS_files_so_that_any_shell_in_any_folder_finds_them()
    {
        using var scratch = new Scratch();
        var files = Authority.Create(scratch);
        var root = scratch.Write(File.ReadAllText(files.Root), "ann's ca.pem");
        var relative = files with { Root = root, Key = Path.GetRelativePath(".", files.Key) };

        var hint = HintFor([.. relative.Options, "--redis-ca", files.Root]);

        Assert.Equal(
            $"hiercache run --cluster localhost --tls-cert {files.Certificate} --tls-key {files.Key} "
                + $@"--tls-ca '{scratch.Folder}/ann'\''s ca.pem' --redis-ca {files.Root}",
            hint
        );
    }

    private static string HintFor(string[] arguments)
    {
        var command = new Command("cluster");
        var options = new SiloOptions(command);
        var parsed = command.Parse(arguments);
        return ReplayHint.For(parsed, options.Read(parsed).Cluster);
    }
}
