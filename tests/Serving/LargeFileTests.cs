using System.Collections.Concurrent;
using System.Text;
using HierCache.Tests.Silo;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;

namespace HierCache.Tests.Serving;

/// <summary>Real clients of a file that is too large to be kept in one piece, with the default settings.</summary>
[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class LargeFileTests : IAsyncLifetime
{
    private const int Mebibyte = 1 << 20;
    private const int Length = 100 * Mebibyte;
    private const int BytesPerSecond = 48_000 * 2 * sizeof(short);

    private readonly Machine _machine = new();
    private readonly Edge _edge = Edge.New();
    private readonly ConcurrentQueue<string> _asked = [];
    private byte[] _file = Recording(seed: 1);
    private int _version = 1;
    private Origin _origin;
    private string _path;

    public async ValueTask InitializeAsync()
    {
        _origin = await Origin.StartAsync();
        _path = _origin.Add((context, _) => SendFileAsync(context));
    }

    public async ValueTask DisposeAsync()
    {
        _machine.Dispose();
        await _origin.DisposeAsync();
    }

    [Fact]
    public async Task Curl_resumes_a_download_and_no_slice_is_fetched_twice()
    {
        var curl = Needs.Program("curl");
        await ServeAsync();
        var saved = Path.Combine(_machine.Scratch.Folder, "saved");
        object[] download = ["--silent", "--fail", "--noproxy", "*", "--output", saved, _edge.Url + _path];

        Assert.Equal(0, await RunAsync(curl, [.. download, "--range", "0-30000000"]));
        Assert.Equal(0, await RunAsync(curl, [.. download, "--continue-at", "-"]));
        Assert.True(File.ReadAllBytes(saved).AsSpan().SequenceEqual(_file));
        Assert.Equal(_asked.Distinct(), _asked);

        var fetches = _asked.Count;
        Assert.Equal(0, await RunAsync(curl, download));
        Assert.True(File.ReadAllBytes(saved).AsSpan().SequenceEqual(_file));
        Assert.Equal(fetches, _asked.Count);
    }

    [Fact]
    public async Task Curl_sees_a_break_if_the_file_changes_and_then_gets_the_new_one()
    {
        var curl = Needs.Program("curl");
        await ServeAsync();
        var saved = Path.Combine(_machine.Scratch.Folder, "saved");
        object[] download = ["--silent", "--fail", "--noproxy", "*", "--output", saved, _edge.Url + _path];
        await RunAsync(curl, [.. download, "--range", $"0-{Mebibyte - 1}"]);

        var old = _file;
        _file = Recording(++_version);
        Assert.NotEqual(0, await RunAsync(curl, download));
        Assert.True(old.AsSpan().StartsWith(File.ReadAllBytes(saved)));
        Assert.Equal(0, await RunAsync(curl, download));
        Assert.True(File.ReadAllBytes(saved).AsSpan().SequenceEqual(_file));
    }

    [Fact]
    public async Task Chromium_seeks_in_a_cold_recording_without_fetching_what_lies_between()
    {
        await using var browser = await Browser.OpenAsync();
        var silo = await ServeAsync();
        var player = $"<video preload=metadata muted src={_path}></video>";
        var page = _origin.Add((context, _) => Origin.Send(context, player, "Content-Type: text/html"));
        await browser.Page.GotoAsync(_edge.Url + page);
        await browser.Page.WaitForFunctionAsync("document.querySelector('video').readyState > 0");

        const int Target = (Length / BytesPerSecond) - 10;
        await browser.Page.EvaluateAsync($"document.querySelector('video').currentTime = {Target}");
        await browser.Page.EvaluateAsync("document.querySelector('video').play()");
        await browser.Page.WaitForFunctionAsync($"document.querySelector('video').currentTime > {Target + 0.1}");

        var firstNeeded = Target * BytesPerSecond / Mebibyte * Mebibyte;
        Assert.Contains($"bytes={firstNeeded}-{firstNeeded + Mebibyte - 1}", _asked);
        Assert.InRange(await ReceivedBytesAsync(silo), Mebibyte, Length / 2);
        Assert.Empty(browser.Errors);
    }

    [Fact]
    public async Task Slices_cross_silos_and_outlast_a_revalidation()
    {
        const string Scenario = "levels: [{ name: edge, caches: 2, capacity: 8MiB }, { name: root, capacity: 256MiB }]";
        Edge[] edges = [_edge, Edge.New()];
        var scenario = _machine.Scratch.Write(Scenario);
        var starting = edges.Select(
            (edge, index) =>
                _machine.StartSiloAsync([
                    "serve",
                    scenario,
                    "--cluster=localhost",
                    $"--origin={_origin.Url}",
                    $"--listen=edge-{index}={edge.Url}",
                ])
        );
        var silos = await Task.WhenAll(starting);
        await Site.UntilSettled(silos[0].Admin, caches: 3);

        await Task.WhenAll(edges.Select(edge => AssertDownloadsAsync(edge)));
        var fetches = _asked.Count;
        foreach (var edge in edges)
            await AssertDownloadsAsync(edge, "Cache-Control: no-cache");
        Assert.Equal(["", ""], _asked.Skip(fetches));
    }

    /// <summary>A WAVE file of noise, in 16-bit stereo at 48 kHz.</summary>
    private static byte[] Recording(int seed)
    {
        const int HeaderBytes = 44;
        var file = new byte[Length];
        new Random(seed).NextBytes(file);
        using var header = new BinaryWriter(new MemoryStream(file), Encoding.ASCII);
        header.Write("RIFF"u8);
        header.Write(Length - 8);
        header.Write("WAVEfmt "u8);
        header.Write(16); // The format's length
        header.Write((short)1); // PCM
        header.Write((short)2); // Channels
        header.Write(48_000);
        header.Write(BytesPerSecond);
        header.Write((short)4); // Bytes a frame
        header.Write((short)16); // Bits a sample
        header.Write("data"u8);
        header.Write(Length - HeaderBytes);
        return file;
    }

    private static async Task<long> ReceivedBytesAsync(SiloProcess silo)
    {
        var lines = (await Machine.Http.GetStringAsync($"{silo.Admin}/metrics")).Split('\n');
        var line = lines.Single(line => line.StartsWith("hiercache_origin_received_bytes", StringComparison.Ordinal));
        return long.Parse(line.Split("} ")[1].Split(' ')[0]);
    }

    private async Task AssertDownloadsAsync(Edge edge, params string[] fields)
    {
        using var response = await edge.OpenAsync("GET", _path, fields);
        var body = await response.Content.ReadAsByteArrayAsync();
        Assert.True(body.AsSpan().SequenceEqual(_file));
    }

    private Task SendFileAsync(HttpContext context)
    {
        _asked.Enqueue($"{context.Request.Headers.Range}");
        context.Response.Headers.CacheControl = "max-age=600";
        var tag = new EntityTagHeaderValue($"\"{_version}\"");
        return Results.Bytes(_file, "audio/wav", enableRangeProcessing: true, entityTag: tag).ExecuteAsync(context);
    }

    private Task<SiloProcess> ServeAsync() =>
        _machine.StartSiloAsync("serve", "--origin", _origin.Url, "--listen", _edge.Url);

    private async Task<int> RunAsync(string program, object[] arguments)
    {
        var ended = await _machine.Own(new Child(program, arguments)).EndAsync();
        return ended.Code;
    }
}
