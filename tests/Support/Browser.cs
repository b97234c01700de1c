using Microsoft.Playwright;

namespace HierCache.Tests.Support;

/// <summary>A headless Chromium with one page.</summary>
internal sealed class Browser(IPlaywright playwright, IBrowser browser, IPage page, List<string> errors)
    : IAsyncDisposable
{
    public IPage Page => page;

    /// <summary>Script errors, and dialogs that a page opened.</summary>
    public List<string> Errors => errors;

    public static async Task<Browser> OpenAsync(string? password = null)
    {
        var chromium = Needs.Program("chromium", "chromium-browser", "google-chrome");
        var playwright = await Playwright.CreateAsync();
        var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        var options = new BrowserNewPageOptions();
        if (password is not null)
            options.HttpCredentials = new HttpCredentials { Username = "anyone", Password = password };
        var page = await browser.NewPageAsync(options);

        var errors = new List<string>();
        page.PageError += (_, error) => errors.Add(error);
        page.Dialog += (_, dialog) => errors.Add(dialog.Message);
        page.SetDefaultTimeout((float)Child.HangTimeout.TotalMilliseconds);

        // Whatever a page asks for, the browser goes nowhere but to the test's own files and servers.
        await page.RouteAsync(IsRemote, route => route.AbortAsync());
        return new Browser(playwright, browser, page, errors);
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }

    private static bool IsRemote(string url) => new Uri(url) is { IsFile: false, IsLoopback: false };
}
